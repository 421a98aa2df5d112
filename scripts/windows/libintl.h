/* GLib cannot be built without a libintl. This one translates nothing. */
#pragma once

#define UNTRANSLATED(index) static inline __attribute__((format_arg(index))) char*

UNTRANSLATED(1) gettext(const char* text) { return (char*)text; }
UNTRANSLATED(2) dgettext(const char* domain, const char* text) { return (char*)text; }
UNTRANSLATED(2) dcgettext(const char* domain, const char* text, int kind) { return (char*)text; }
UNTRANSLATED(2) ngettext(const char* one, const char* many, unsigned long count) {
  return (char*)(count == 1 ? one : many);
}
UNTRANSLATED(3)
dngettext(const char* domain, const char* one, const char* many, unsigned long count) {
  return (char*)(count == 1 ? one : many);
}

static inline char* textdomain(const char* domain) { return (char*)"messages"; }
static inline char* bindtextdomain(const char* domain, const char* folder) { return 0; }
static inline char* bind_textdomain_codeset(const char* domain, const char* codeset) { return 0; }

#ifndef LC_MESSAGES
#define LC_MESSAGES 1729
#endif
