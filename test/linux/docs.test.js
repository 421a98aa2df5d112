// The examples of the manual that run only on Linux. ../docs.test.js runs the others.
const { needsLinux, testExamples } = require('../support/pages');

testExamples(needsLinux);
