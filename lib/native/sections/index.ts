// Every `Section` of the addon, by the name that it has in C++.
import type { CensusSection } from './census';
import type { ContractSection } from './contract';
import type { DebuggingSection } from './debugging';
import type { DefineSection } from './define';
import type { DiagnosticsSection } from './diagnostics';
import type { ExternalMemorySection } from './external-memory';
import type { FunctionSection } from './function';
import type { LoaderSection } from './loader';
import type { LogSection } from './log';
import type { LoopSection } from './loop';
import type { ObjectSection } from './object';
import type { ParamSection } from './param';
import type { PrimitivesSection } from './primitives';
import type { ProcessSection } from './process';
import type { PropertySection } from './property';
import type { SignalSection } from './signal';
import type { StructSection } from './struct';
import type { TypeSection } from './type';
import type { TypePluginSection } from './type-plugin';
import type { VariantSection } from './variant';

export interface Sections {
  census: CensusSection;
  contract: ContractSection;
  debugging: DebuggingSection;
  define: DefineSection;
  diagnostics: DiagnosticsSection;
  'external-memory': ExternalMemorySection;
  function: FunctionSection;
  loader: LoaderSection;
  log: LogSection;
  loop: LoopSection;
  object: ObjectSection;
  param: ParamSection;
  primitives: PrimitivesSection;
  process: ProcessSection;
  property: PropertySection;
  signal: SignalSection;
  struct: StructSection;
  type: TypeSection;
  'type-plugin': TypePluginSection;
  variant: VariantSection;
}
