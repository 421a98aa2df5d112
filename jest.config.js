// Tests run against the built package, which they require by its own name.
module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.js'],
  transform: {},
  setupFilesAfterEnv: ['<rootDir>/test/support/criticals.js'],
  testTimeout: 120_000,
  maxWorkers: 2,
};
