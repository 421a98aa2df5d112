/* Functions that do next to nothing, so that a call's cost is that of its values. */
#pragma once
#include <glib-object.h>

#define CALLS_TYPE_ITEM (calls_item_get_type())
G_DECLARE_FINAL_TYPE(CallsItem, calls_item, CALLS, ITEM, GObject)

typedef struct {
  gint x;
  gint y;
} CallsPoint;

gchar* calls_echo(const gchar* text);
gchar* calls_item_echo(CallsItem* self, const gchar* text);

/**
 * calls_item_size:
 * @width: (out):
 * @height: (out):
 */
void calls_item_size(CallsItem* self, gint* width, gint* height);

/**
 * calls_items:
 * Returns: (transfer none) (element-type CallsItem): always the same 100 objects
 */
GList* calls_items(void);

/**
 * calls_last_byte:
 * @bytes: (array length=length):
 */
gint calls_last_byte(const guint8* bytes, gsize length);

/**
 * calls_megabyte:
 * @length: (out):
 * Returns: (array length=length) (transfer none):
 */
const guint8* calls_megabyte(gsize* length);
