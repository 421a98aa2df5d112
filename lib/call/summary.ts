// What tells a signature from any other, in any thread and in any copy of the package.
import { nameOf } from '../native/enum-names';
import { Form, Role, Scope } from '../native/enums';
import { GType } from '../gobject/type/gtype';
import type { CheckedSignature, Parameter } from './signature';

// Copies of the package that share a process compare summaries, so what one release has written
// for a signature must stay. The first release had these as longs.
const LONGS: Partial<Record<string, string>> = {
  gsize: 'gulong',
  guintptr: 'gulong',
  gssize: 'glong',
  gintptr: 'glong',
};

function summariseParameter(parameter: Parameter): unknown {
  const { type, role, isIn, isOut, scope, callback } = parameter;
  const use = callback ? 'callback' : type.form === Form.buffer ? 'buffer' : isOut ? 'out' : 'in';
  const first = [
    LONGS[parameter.typeName ?? ''] ?? type.gtype,
    use,
    parameter.transfer === 'full',
    parameter.nullable,
    type.numberKind?.endsWith('16') ?? false,
    scope === undefined ? scope : nameOf(Scope, scope),
  ];
  const allocatesByDefault = isOut && type.gtype === GType.VALUE;
  const later = [
    type.summary?.(),
    parameter.length,
    parameter.partner,
    role > Role.callback ? role : undefined,
    (isIn && isOut) || undefined,
    parameter.isSkipped || undefined,
    (parameter.callerAllocates ?? false) !== allocatesByDefault || undefined,
    (type.isInline && !isOut) || undefined,
  ];
  return [
    first,
    callback && summarise(callback),
    ...(later.some((fact) => fact !== undefined) ? later : []),
  ];
}

export function summarise({ params, returns, throws }: CheckedSignature): unknown {
  return [throws, [returns, ...params].map(summariseParameter)];
}
