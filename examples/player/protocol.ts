// All that crosses between the player and its page. In Electron, these travel by IPC.

export type Command =
  | { readonly type: 'play' }
  | { readonly type: 'pause' }
  | { readonly type: 'seek'; readonly seconds: number };

export interface Frame {
  /** A JPEG file, in base64. */
  readonly jpeg: string;
  readonly seconds: number;
  readonly durationSeconds: number;
  readonly isPlaying: boolean;
}
