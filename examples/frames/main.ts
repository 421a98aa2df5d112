// Renders a few frames with GStreamer's own elements, and saves each as a PNG file.
import { writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Fraction, parseLaunch } from 'gobject-host/gstreamer';

async function main(): Promise<void> {
  await using pipeline = parseLaunch(`
    compositor name=mixer sink_1::xpos=400 sink_1::ypos=30 ! videoconvert ! pngenc
      ! appsink name=out sync=false
    videotestsrc num-buffers=8 horizontal-speed=20 ! capsfilter name=background ! mixer.
    videotestsrc num-buffers=8 name=inset ! video/x-raw,width=200,height=150,framerate=4/1 ! mixer.
  `);
  pipeline.element('inset').pattern = 'pinwheel';
  pipeline.element('background').caps = {
    name: 'video/x-raw',
    fields: { width: 640, height: 360, framerate: new Fraction(4) },
  };

  const frames: AsyncIterable<Buffer> = pipeline.readable('out');
  await pipeline.play();
  let count = 0;
  for await (const png of frames) {
    const file = resolve(`frame-${++count}.png`);
    await writeFile(file, png);
    console.log(file);
  }
  await pipeline.finished();
}

void main();
