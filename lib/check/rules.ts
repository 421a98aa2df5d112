// The rules of `check`, each with its usual severity and its advice.
import type { BacktraceFrame } from '../isolate/backtrace';

export type Severity = 'error' | 'warning' | 'note';

export const RULES = {
  load: {
    severity: 'error',
    fix: 'Do as the message says. Nothing else can be checked until the plugin loads.',
  },
  reload: {
    severity: 'error',
    fix: 'Register every type each time that the entry point runs, and undo the rest at shutdown.',
  },
  create: {
    severity: 'error',
    fix: 'Make g_object_new() give an instance, or register the type as abstract.',
  },
  crash: {
    severity: 'error',
    fix: 'Look at the first line of the backtrace that is in the plugin. If the cause is not there, check a build with -g -fsanitize=address.',
  },
  hang: {
    severity: 'error',
    fix: 'Look for a lock that is taken twice or a wait without end. If it is only slow, raise --timeout.',
  },
  critical: {
    severity: 'error',
    fix: 'Mend the call that the backtrace shows. With G_DEBUG=fatal-criticals, a debugger stops there.',
  },
  warning: {
    severity: 'warning',
    fix: 'Look at the call that the backtrace shows. With G_DEBUG=fatal-warnings, a debugger stops there.',
  },
  'not-finalized': {
    severity: 'error',
    fix: 'Find the g_object_ref() that has no g_object_unref(). A child should point at its owner weakly.',
  },
  'finalize-chain': {
    severity: 'error',
    fix: 'End finalize with G_OBJECT_CLASS (parent_class)->finalize (object).',
  },
  'dispose-chain': {
    severity: 'error',
    fix: 'End dispose with G_OBJECT_CLASS (parent_class)->dispose (object).',
  },
  'dispose-twice': {
    severity: 'error',
    fix: 'GLib may run dispose more than once. Free with g_clear_object() or g_clear_pointer() there, or free in finalize.',
  },
  'object-leak': {
    severity: 'error',
    fix: 'Drop the reference with g_clear_object() in dispose. In a setter, use g_set_object(), which drops the old value.',
  },
  'over-release': {
    severity: 'error',
    fix: 'Keep the value with g_set_object() or g_value_dup_object(), and return it with g_value_set_object().',
  },
  'source-outlives': {
    severity: 'error',
    fix: "Keep the source's id, and call g_clear_handle_id (&id, g_source_remove) in dispose.",
  },
  'thread-outlives': {
    severity: 'error',
    fix: 'In dispose, tell the thread to stop, and wait for it with g_thread_join().',
  },
  'handler-outlives': {
    severity: 'error',
    fix: 'Connect with g_signal_connect_object(), or disconnect the handler in dispose.',
  },
  'memory-leak': {
    severity: 'error',
    fix: 'Free the old value in the setter, and the last one in finalize. A getter that makes a copy returns it with g_value_take_string() or the like.',
  },
  race: {
    severity: 'error',
    fix: 'Set up what instances share in class_init, or between g_once_init_enter() and g_once_init_leave().',
  },
  'name-clash': {
    severity: 'error',
    fix: "Give the type a prefix of the plugin's own, or move it into a library that both link to.",
  },
  default: {
    severity: 'warning',
    fix: 'Set the value in the instance init function, add G_PARAM_CONSTRUCT, or declare the real default.',
  },
  'round-trip': {
    severity: 'warning',
    fix: 'Keep the value in a field of its own type, or declare only the values that are kept.',
  },
  notify: {
    severity: 'warning',
    fix: 'Call g_object_notify_by_pspec() when the value changes, or remove G_PARAM_EXPLICIT_NOTIFY.',
  },
  'static-type': {
    severity: 'warning',
    fix: 'Register with G_DEFINE_DYNAMIC_TYPE, g_type_module_register_enum() or g_type_module_register_flags(). In Vala, give an enum [CCode (has_type_id = false)].',
  },
  'stays-mapped': {
    severity: 'note',
    fix: 'Nothing, if that is meant. Otherwise leave classes alone while loading, and give GLib copies of strings.',
  },
  singleton: {
    severity: 'note',
    fix: 'Nothing, if that is meant. Its finalisation has not been checked.',
  },
} as const satisfies Record<string, { severity: Severity; fix: string }>;

export type Rule = keyof typeof RULES;

export interface Finding {
  readonly rule: Rule;
  readonly severity: Severity;
  readonly path: string;
  readonly type?: string;
  readonly property?: string;
  readonly signal?: string;
  readonly message: string;
  /** The code of the `HostError`, if there was one. */
  readonly code?: string;
  readonly fix: string;
  /** The last lines that a process which died has printed, or a sanitizer's report. */
  readonly output?: readonly string[];
  /** Innermost frame first. */
  readonly backtrace?: readonly BacktraceFrame[];
}

export function finding(
  rule: Rule,
  facts: Pick<Finding, 'path' | 'message'> & Partial<Finding>,
): Finding {
  const { severity, fix } = RULES[rule];
  return { rule, severity, ...facts, fix: facts.fix ?? fix };
}
