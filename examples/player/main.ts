// Usage: npm run example -- player [VIDEO FILE]. Prints the address of a page that plays the video.
import { resolve } from 'node:path';
import { parseLaunch } from 'gobject-host/gstreamer';
// This has the compiler build the page's script too.
import type {} from './page.mjs';
import { Player } from './player';
import { serve } from './server';

/** Ten seconds of a ball that moves over colour bars. */
async function makeClip(): Promise<string> {
  await using pipeline = parseLaunch(`
    compositor name=mixer ! videoconvert ! jpegenc ! matroskamux ! filesink location=clip.mkv
    videotestsrc num-buffers=250 horizontal-speed=2 pattern=smpte75
      ! video/x-raw, format=AYUV, width=480, height=270, framerate=25/1 ! mixer.
    videotestsrc num-buffers=250 pattern=ball background-color=0
      ! video/x-raw, format=AYUV, width=480, height=270, framerate=25/1 ! mixer.
  `);
  await pipeline.play();
  await pipeline.finished();
  return 'clip.mkv';
}

async function main(file: string | undefined): Promise<void> {
  const player = new Player();
  // npm starts this program in another folder than the one where the user typed the command.
  await player.open(file ? resolve(process.env.INIT_CWD ?? '', file) : await makeClip());
  console.log(`Open ${await serve(player)} in a browser. Press Ctrl+C to stop.`);
}

void main(process.argv[2]);
