// Tests run against the built package, which they require by its own name.
const system = require('./test/support/system');

const otherSystems = ['linux', 'windows'].filter((name) => name !== system.name);

module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.js'],
  testPathIgnorePatterns: otherSystems.map((name) => `<rootDir>/test/(.+/)?${name}/`),
  transform: {},
  setupFilesAfterEnv: ['<rootDir>/test/support/criticals.js'],
  testTimeout: 120_000,
  maxWorkers: 2,
};
