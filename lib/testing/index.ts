import { finishEntryPoint } from '../support/on-first-use';

export { compilePlugin, type CompileOptions, type SanitizerName } from './compile';
export { assertFinalized, watchFinalization, type FinalizationWatch } from './finalization';
export { matchers, type ExpectedLog, type GObjectMatchers } from './matchers';
export {
  captureLogs,
  recordSignals,
  type Emission,
  type LogCapture,
  type SignalRecording,
} from './recorders';

finishEntryPoint();
