// The page's script. In Electron it is the window's, with IPC in `send` and `onFrame`.
/// <reference lib="dom" />
import type { Command, Frame } from './protocol.js';

const picture = document.querySelector('img')!;
const slider = document.querySelector('input')!;
const clock = document.querySelector('output')!;
const problem = document.querySelector('p')!;

async function send(command: Command): Promise<void> {
  const query = command.type === 'seek' ? `?seconds=${command.seconds}` : '';
  const response = await fetch(`/${command.type}${query}`, { method: 'POST' });
  problem.textContent = await response.text();
}

function onFrame(show: (frame: Frame) => void): void {
  new EventSource('/frames').onmessage = ({ data }) => show(JSON.parse(data as string) as Frame);
}

function sendOrTell(command: Command): void {
  send(command).catch(() => (problem.textContent = 'The player has stopped.'));
}

for (const type of ['play', 'pause'] as const) {
  document.getElementById(type)!.onclick = () => sendOrTell({ type });
}
slider.oninput = () => sendOrTell({ type: 'seek', seconds: slider.valueAsNumber });

onFrame(({ jpeg, seconds, durationSeconds, isPlaying }) => {
  picture.src = `data:image/jpeg;base64,${jpeg}`;
  slider.max = String(durationSeconds);
  if (!slider.matches(':active')) slider.valueAsNumber = seconds;
  clock.value = `${seconds.toFixed(2)} / ${durationSeconds.toFixed(2)} s`;
  document.body.dataset.state = isPlaying ? 'playing' : 'paused';
});
