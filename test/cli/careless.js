// All that `check --leaks --actions` is to find in each class of fixtures/check/careless.c.
// `message` is a part of the message. The severity is `error` unless it is given.
const CARELESS = {
  Sound: [],
  Subtle: [],
  DoubleFree: [{ rule: 'crash', property: 'name', message: 'with this property set' }],
  DisposeTwice: [{ rule: 'dispose-twice', message: 'running dispose a second time' }],
  DisposeChain: [{ rule: 'dispose-chain', message: "did not reach GObject's own dispose" }],
  NoNotify: [{ rule: 'notify', severity: 'warning', property: 'name', message: 'notify::name' }],
  HelperLeak: [{ rule: 'object-leak', message: 'leaves a GObject alive' }],
  ValueLeak: [{ rule: 'object-leak', property: 'peer', message: 'is given is never freed' }],
  OverRelease: [{ rule: 'over-release', property: 'peer', message: 'dropped more references' }],
  BoxedShared: [{ rule: 'crash', property: 'date', message: 'with this property set' }],
  Timer: [{ rule: 'source-outlives', message: 'has the freed instance as its data' }],
  StrayTimer: [{ rule: 'source-outlives', severity: 'warning', message: 'leaves a source' }],
  Thread: [{ rule: 'thread-outlives', message: 'has the freed instance as its data' }],
  StrayThread: [{ rule: 'thread-outlives', message: 'leaves a thread' }],
  Handler: [{ rule: 'handler-outlives', message: 'for GObject::notify was still connected' }],
  SetterLeak: [{ rule: 'memory-leak', property: 'name', message: 'about 16 bytes' }],
  InstanceLeak: [{ rule: 'memory-leak', message: 'about 16 bytes with each instance' }],
  Hoarder: [{ rule: 'memory-leak', severity: 'warning', property: 'name', message: 'writing' }],
  BrokenAction: [{ rule: 'critical', signal: 'count', message: 'while emitting it with 1' }],
};

module.exports = { CARELESS };
