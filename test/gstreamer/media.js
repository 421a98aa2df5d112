// Small media files, made by gst-launch-1.0 and read back by it.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { scratchFolder } = require('../support/fixtures');
const { withSlashes } = require('./support');

const VIDEO =
  'videotestsrc num-buffers=50 pattern=ball ! video/x-raw,width=64,height=48,framerate=10/1';
const AUDIO =
  'audiotestsrc num-buffers=50 samplesperbuffer=800 ! audio/x-raw,format=S16LE,rate=8000,channels=1';

/** Each is five seconds long, in 50 buffers for each stream. */
const RECIPES = {
  'tone.wav': `${AUDIO} ! wavenc`,
  'clip.mov': `${VIDEO} ! jpegenc ! qtmux`,
  'clip.webm': `${VIDEO} ! vp8enc deadline=1 keyframe-max-dist=10 ! webmmux`,
  'both.mkv': `${AUDIO} ! mux. ${VIDEO} ! jpegenc ! matroskamux name=mux`,
};

/** Gives a test file a folder. The result gives a path in it, and first makes the media of that name. */
function useMediaFolder() {
  let folder;
  beforeAll(() => (folder = scratchFolder()));
  afterAll(() => fs.rmSync(folder, { recursive: true }));
  return (name) => {
    const file = withSlashes(path.join(folder, name));
    if (RECIPES[name] && !fs.existsSync(file)) {
      execFileSync('gst-launch-1.0', [
        '-q',
        ...RECIPES[name].split(' '),
        '!',
        'filesink',
        `location=${file}`,
      ]);
    }
    return file;
  };
}

/** The times in seconds of the buffers that gst-launch-1.0 decodes from a file's audio or video. */
function decodedTimes(file, kind = 'video') {
  // With a decoded stream that is not linked, gst-launch-1.0 hangs in about one run of a hundred.
  const decoder = ['decodebin', `caps=${kind}/x-raw`, 'expose-all-streams=false'];
  const args = ['-v', 'filesrc', `location=${file}`, '!', ...decoder];
  const log = execFileSync('gst-launch-1.0', [...args, '!', 'fakesink', 'silent=false'], {
    encoding: 'utf8',
    timeout: 60_000,
  });
  return [...log.matchAll(/ chain .* pts: 0:00:([\d.]+)/g)].map(([, seconds]) => Number(seconds));
}

module.exports = { useMediaFolder, decodedTimes };
