// A GStreamer element in TypeScript: it shows the left part of the picture as a heat map.
import { defineTransform } from 'gobject-host/gstreamer';

export const HeatMap = defineTransform({
  name: 'heatmap',
  caps: 'video/x-raw, format=RGBx',
  properties: { portion: { type: 'gdouble', minimum: 0, maximum: 1, default: 0.5 } },
  transform({ data, caps }) {
    const width = caps!.structures[0]!.fields.width as number;
    const filteredBytes = 4 * Math.round(width * this.portion);
    const pixels = new Uint8ClampedArray(data.buffer, data.byteOffset, data.length);
    for (let row = 0; row < pixels.length; row += 4 * width) {
      for (let at = row; at < row + filteredBytes; at += 4) {
        const light = pixels[at]! + pixels[at + 1]! + pixels[at + 2]!;
        pixels[at] = light;
        pixels[at + 1] = light - 255;
        pixels[at + 2] = Math.max(light - 510, 96 - light);
      }
    }
  },
});
