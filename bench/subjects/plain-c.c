/* Usage: plain-c ROW COUNT ROUNDS [THREADS]. Prints the best round's nanoseconds per operation. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "counter.h"

static const char* row;
static long count;
static volatile int sink;

static void on_changed(DemoCounter* counter, gint value, gpointer unused) { sink = value; }

static gpointer run_round(gpointer unused) {
  DemoCounter* counter = g_object_new(demo_counter_get_type(), NULL);
  gint number = 0;
  gchar* text = NULL;
#define ROW(name) for (long i = 0, n = strcmp(row, name) == 0 ? count : 0; i < n; i++)
  ROW("get") g_object_get(counter, "value", &number, NULL);
  ROW("set") g_object_set(counter, "value", (gint)i, NULL);
  ROW("string") {
    g_object_get(counter, "label", &text, NULL);
    g_free(text);
  }
  ROW("call") sink = demo_counter_peek(counter);
  ROW("release") g_object_unref(g_object_new(demo_counter_get_type(), "step", 2, NULL));
  ROW("mixed") {
    g_object_set(counter, "value", (gint)i, NULL);
    g_object_get(counter, "value", &number, NULL);
    sink = demo_counter_peek(counter);
  }
  g_signal_connect(counter, "changed", G_CALLBACK(on_changed), NULL);
  ROW("signal") demo_counter_add(counter, 1);
  ROW("create") g_object_new(demo_counter_get_type(), "step", 2, NULL);
  g_object_unref(counter);
  return NULL;
}

int main(int argc, char** argv) {
  const long thread_count = argc > 4 ? strtol(argv[4], NULL, 10) : 1;
  gint64 best = G_MAXINT64;
  row = argv[1];
  count = strtol(argv[2], NULL, 10);
  for (long round = strtol(argv[3], NULL, 10); round > 0; round--) {
    const gint64 start = g_get_monotonic_time();
    GThread* other = thread_count > 1 ? g_thread_new("other", run_round, NULL) : NULL;
    run_round(NULL);
    if (other != NULL) g_thread_join(other);
    best = MIN(best, g_get_monotonic_time() - start);
  }
  printf("%f\n", 1000.0 * (double)best / (double)count);
  return 0;
}
