import { nativeSection } from '../../native/addon';
import { typeAt, type GType } from '../type/gtype';
import { boxedCodec } from './boxed';
import { codecFor, type Codec } from './codec';
import { valueCodec } from './gvalue';

/** A `GClosure` is a boxed value that a function may stand for. */
export function closureCodec(type: GType): Codec {
  const boxed = boxedCodec(type);
  return {
    toNative(value, subject): unknown {
      if (typeof value !== 'function') return boxed.toNative(value, subject);
      return nativeSection('function').makeClosure((resultType, ...values) => {
        const result: unknown = Reflect.apply(value, undefined, values.map(valueCodec.fromNative));
        return codecFor(typeAt(resultType)).toNative(result, `${subject} (a GClosure), result`);
      });
    },
    fromNative: boxed.fromNative,
  };
}
