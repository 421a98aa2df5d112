import { checkFunction } from '../support/validate';
import { disposeResource, type Resource } from '../native/addon';
import { typeAt } from '../gobject/type/gtype';
import { plugins } from './plugins';
import type { InterfaceCheck } from './typing';

const checks = new Map<InterfaceCheck, Resource<'interface-check'>>();

export function addInterfaceCheck(check: InterfaceCheck): Disposable {
  checkFunction(check, 'addInterfaceCheck');
  const resource =
    checks.get(check) ??
    plugins.addInterfaceCheck((type, iface) => check(typeAt(type), typeAt(iface)));
  checks.set(check, resource);
  return {
    [Symbol.dispose](): void {
      if (checks.get(check) === resource) removeInterfaceCheck(check);
    },
  };
}

export function removeInterfaceCheck(check: InterfaceCheck): void {
  const resource = checks.get(checkFunction(check, 'removeInterfaceCheck'));
  checks.delete(check);
  if (resource) disposeResource(resource);
}
