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
    fix: 'Repeat that step under a debugger, or in a build with -fsanitize=address.',
  },
  hang: {
    severity: 'error',
    fix: 'Look for a lock that is taken twice or a wait without end. If it is only slow, raise --timeout.',
  },
  critical: {
    severity: 'error',
    fix: 'Repeat that step under a debugger with G_DEBUG=fatal-criticals, which stops at the call.',
  },
  warning: {
    severity: 'warning',
    fix: 'Repeat that step under a debugger with G_DEBUG=fatal-warnings, which stops at the call.',
  },
  'not-finalized': {
    severity: 'error',
    fix: 'Find the g_object_ref() that has no g_object_unref(). A child should point at its owner weakly.',
  },
  'finalize-chain': {
    severity: 'error',
    fix: 'End finalize with G_OBJECT_CLASS (parent_class)->finalize (object).',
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
  'static-type': {
    severity: 'warning',
    fix: 'Register with G_DEFINE_DYNAMIC_TYPE or g_type_module_register_enum() and its kin.',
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
  readonly message: string;
  /** That of the `HostError`, if there was one. */
  readonly code?: string;
  readonly fix: string;
  /** The last lines that a process which died has printed. */
  readonly output?: readonly string[];
}

export function finding(
  rule: Rule,
  facts: Pick<Finding, 'path' | 'message'> & Partial<Finding>,
): Finding {
  const { severity, fix } = RULES[rule];
  return { rule, severity, ...facts, fix: facts.fix ?? fix };
}
