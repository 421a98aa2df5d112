/* Sums the numbers up to a limit. VERSION tells one build from another. */
#include <glib-object.h>
#include <gmodule.h>

#ifndef VERSION
#define VERSION 1
#endif

typedef struct {
  GObject parent;
} Tally;
typedef GObjectClass TallyClass;
G_DEFINE_DYNAMIC_TYPE(Tally, tally, G_TYPE_OBJECT)

static guint done_signal;
static gint inits;

static void tally_init(Tally* self) {}
static void tally_class_finalize(TallyClass* klass) {}
static void tally_class_init(TallyClass* klass) {
  done_signal = g_signal_new("done", G_TYPE_FROM_CLASS(klass), G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                             NULL, G_TYPE_NONE, 1, G_TYPE_INT);
}

/* Emits "done" with the plugin's version before it returns. */
gdouble tally_sum(Tally* self, guint limit) {
  gdouble sum = 0;
  for (guint term = 1; term <= limit; term++) sum += term;
  g_signal_emit(self, done_signal, 0, VERSION);
  return sum;
}

gint tally_inits(void) { return g_atomic_int_get(&inits); }

G_MODULE_EXPORT void plugin_init(GTypeModule* module) {
  g_atomic_int_inc(&inits);
  tally_register_type(module);
}
