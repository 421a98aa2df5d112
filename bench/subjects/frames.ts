// Usage: frames.js SOURCE METHOD. Prints the seconds that it takes to read all frames through an
// appsink, with the pipeline's method `samples` or `readable`.
import { parseLaunch, type Sample } from 'gobject-host/gstreamer';

async function main(source: string, method: 'samples' | 'readable'): Promise<void> {
  await using pipeline = parseLaunch(`${source} ! appsink name=out sync=false`);
  const frames: AsyncIterable<Buffer | Sample> = pipeline[method]('out');
  await pipeline.play();
  // gst-launch-1.0 too starts its clock once the pipeline plays.
  const start = performance.now();
  let bytes = 0;
  for await (const frame of frames) bytes += ('data' in frame ? frame.data : frame).length;
  console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, bytes }));
}

void main(process.argv[2]!, process.argv[3] as 'samples' | 'readable');
