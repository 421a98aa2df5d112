// The seed is fixed, so that a run can be repeated. FAST_CHECK_SEED and FAST_CHECK_SCALE explore.
const seed = Number(process.env.FAST_CHECK_SEED ?? 20261220);
const scale = Number(process.env.FAST_CHECK_SCALE ?? 1);

module.exports = (runs) => ({ seed, numRuns: Math.ceil(runs * scale) });
