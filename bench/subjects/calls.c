#include "calls.h"

struct _CallsItem {
  GObject parent;
};
G_DEFINE_TYPE(CallsItem, calls_item, G_TYPE_OBJECT)
static void calls_item_class_init(CallsItemClass* klass) {}
static void calls_item_init(CallsItem* self) {}

gchar* calls_echo(const gchar* text) { return g_strdup(text); }
gchar* calls_item_echo(CallsItem* self, const gchar* text) { return g_strdup(text); }

void calls_item_size(CallsItem* self, gint* width, gint* height) {
  *width = 640;
  *height = 480;
}

GList* calls_items(void) {
  static GList* items;
  for (int i = items == NULL ? 0 : 100; i < 100; i++)
    items = g_list_prepend(items, g_object_new(CALLS_TYPE_ITEM, NULL));
  return items;
}

gint calls_last_byte(const guint8* bytes, gsize length) { return bytes[length - 1]; }

const guint8* calls_megabyte(gsize* length) {
  static guint8 bytes[1000000];
  *length = sizeof bytes;
  return bytes;
}

/* For lengths.ts. No other binding calls these, so the typelib need not have them. */
static GList* kept_list;
static gint* kept_numbers;
static gchar** kept_strings;
static gsize kept_count;

void calls_keep(guint count) {
  kept_count = count;
  kept_numbers = g_new0(gint, count);
  kept_strings = g_new0(gchar*, count + 1);
  for (guint i = 0; i < count; i++) {
    kept_list = g_list_prepend(kept_list, g_object_new(CALLS_TYPE_ITEM, NULL));
    kept_strings[i] = g_strdup("hello world");
  }
}

GList* calls_kept_list(void) { return kept_list; }
gchar** calls_kept_strings(void) { return kept_strings; }

const gint* calls_kept_numbers(gsize* count) {
  *count = kept_count;
  return kept_numbers;
}

void calls_ignore(gconstpointer container) {}
