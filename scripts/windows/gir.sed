# Turns a GIR file for Linux into one for Windows, such that Linux's g-ir-compiler makes the typelib
# that Windows' would make: it names DLLs, and a long has 32 bits. A time_t still has 64.
/shared-library=/ {
  s/\.so\.([0-9]+)/-\1.dll/g
  s/\.so\b/.dll/g
}
s/name="glong" c:type="time_t/name="gint64" c:type="time_t/
s/<type name="g(u?)long"/<type name="g\1int32"/
