// The pipeline. It knows nothing of HTTP: in Electron, this file runs in the main process as it is.
import { EventEmitter } from 'node:events';
import { parseLaunch, SECOND, type Sample } from 'gobject-host/gstreamer';
import './filter';
import type { Command, Frame } from './protocol';

const toSeconds = (time: bigint | null): number => Number(time ?? 0n) / Number(SECOND);

export class Player extends EventEmitter<{ frame: [Frame]; error: [unknown] }> {
  latestFrame: Frame | undefined;
  readonly #pipeline = parseLaunch(`
    filesrc name=file ! decodebin ! videoconvert ! videoscale
      ! video/x-raw, width=480, height=270, pixel-aspect-ratio=1/1
      ! heatmap ! jpegenc ! appsink name=out
  `);
  #isPlaying = false;
  #isReading = false;

  async open(file: string): Promise<void> {
    this.#pipeline.element('file').location = file;
    await this.run({ type: 'pause' });
  }

  async run(command: Command): Promise<void> {
    const pipeline = this.#pipeline;
    if (command.type === 'seek') {
      await pipeline.seek(Math.round(command.seconds * Number(SECOND)), { accurate: true });
    } else {
      this.#isPlaying = command.type === 'play';
      await pipeline[command.type]();
    }
    if (this.#isPlaying) this.#read().catch((error) => this.emit('error', error));
    else this.#show(pipeline.currentSample('out'));
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#isPlaying = false;
    await this.#pipeline[Symbol.asyncDispose]();
  }

  /** Shows the frames up to the end of the stream, and then goes back to the first. */
  async #read(): Promise<void> {
    if (this.#isReading) return;
    this.#isReading = true;
    for await (const sample of this.#pipeline.samples('out')) this.#show(sample);
    this.#isReading = false;
    if (!this.#isPlaying) return;
    await this.run({ type: 'pause' });
    await this.run({ type: 'seek', seconds: 0 });
  }

  #show(sample: Sample | null): void {
    if (sample === null) return;
    this.latestFrame = {
      // A copy, since `data` is emptied at the next step.
      jpeg: sample.data.toString('base64'),
      seconds: toSeconds(sample.pts),
      durationSeconds: toSeconds(this.#pipeline.duration),
      isPlaying: this.#isPlaying,
    };
    this.emit('frame', this.latestFrame);
  }
}
