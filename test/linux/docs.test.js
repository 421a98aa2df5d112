// The examples of the manual that use Debian's libraries. ../docs.test.js runs the others.
const { needsDebian, testExamples } = require('../support/pages');

testExamples(needsDebian);
