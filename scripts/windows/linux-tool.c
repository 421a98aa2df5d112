/* Stands in for gcc.exe, pkg-config.exe and their kin under Wine, and has linux-tool.sh do the
 * work. Wine can start a Linux program, but can neither wait for it nor give it a pipe. So the
 * arguments, the output and the status go through the files of a temporary folder. */
#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

enum { kLongestText = 32768, kCannotRun = 127 };

static wchar_t folder[MAX_PATH];

static const wchar_t* in_folder(const wchar_t* name) {
  static wchar_t path[2 * MAX_PATH];
  swprintf(path, ARRAYSIZE(path), L"%ls\\%ls", folder, name);
  return path;
}

static void write_word(FILE* file, const wchar_t* word) {
  static char bytes[3 * kLongestText];
  fwrite(bytes, 1, WideCharToMultiByte(CP_UTF8, 0, word, -1, bytes, sizeof bytes, NULL, NULL),
         file);
}

static void pass_on(const wchar_t* name, FILE* stream) {
  FILE* file = _wfopen(in_folder(name), L"rb");
  if (file == NULL) return;
  _setmode(_fileno(stream), _O_BINARY);
  for (int byte = 0; (byte = fgetc(file)) != EOF;) fputc(byte, stream);
  fclose(file);
  DeleteFileW(in_folder(name));
}

int wmain(int count, wchar_t** arguments) {
  static wchar_t text[kLongestText];
  GetTempPathW(ARRAYSIZE(text), text);
  swprintf(folder, ARRAYSIZE(folder), L"%lstool-%lu-%llu", text, GetCurrentProcessId(),
           GetTickCount64());
  FILE* request = CreateDirectoryW(folder, NULL) ? _wfopen(in_folder(L"request"), L"wb") : NULL;
  if (request == NULL) return kCannotRun;
  GetModuleFileNameW(NULL, text, ARRAYSIZE(text));
  write_word(request, text);
  for (int index = 1; index < count; index++) write_word(request, arguments[index]);
  fclose(request);

  swprintf(text, ARRAYSIZE(text), L"bash \"%ls\" \"%ls\"", _wgetenv(L"LINUX_TOOL_SCRIPT"), folder);
  STARTUPINFOW startup = {.cb = sizeof startup};
  PROCESS_INFORMATION process;
  if (!CreateProcessW(L"Z:\\bin\\bash", text, NULL, NULL, FALSE, 0, NULL, NULL, &startup,
                      &process)) {
    return kCannotRun;
  }

  FILE* answer = NULL;
  while ((answer = _wfopen(in_folder(L"status"), L"rb")) == NULL) Sleep(10);
  const int status = fgets((char*)text, 8, answer) != NULL ? atoi((char*)text) : kCannotRun;
  fclose(answer);
  pass_on(L"stdout", stdout);
  pass_on(L"stderr", stderr);
  DeleteFileW(in_folder(L"status"));
  DeleteFileW(in_folder(L"request"));
  RemoveDirectoryW(folder);
  return status;
}
