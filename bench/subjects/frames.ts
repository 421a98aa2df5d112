// Usage: frames.js SOURCE. Prints the seconds that it takes to read all frames through an appsink.
import { parseLaunch } from 'gobject-host/gstreamer';

async function main(source: string): Promise<void> {
  await using pipeline = parseLaunch(`${source} ! appsink name=out sync=false`);
  const frames = pipeline.readable('out');
  await pipeline.play();
  // gst-launch-1.0 too starts its clock once the pipeline plays.
  const start = performance.now();
  let bytes = 0;
  for await (const frame of frames) bytes += (frame as Buffer).length;
  console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, bytes }));
}

void main(process.argv[2]!);
