import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// The folders of lib/, from the top down. A folder may import only from the lines below its own.
const LAYERS = [
  ['cli'],
  ['check'],
  ['gstreamer', 'testing', 'isolate'],
  ['plugin', 'introspection', 'debuginfo'],
  ['define', 'thread', 'module'],
  ['call'],
  ['gobject'],
  ['loop', 'log'],
  ['native'],
  ['platform'],
  ['support'],
];

const layerRules = LAYERS.flatMap((folders, line) =>
  folders.map((folder) => {
    const notBelow = LAYERS.slice(0, line + 1)
      .flat()
      .filter((other) => other !== folder);
    const pattern = {
      regex: `^(\\.\\./)+(${[...notBelow, 'index'].join('|')})(/|$)|^gobject-host`,
      message: `lib/${folder} may import only from the layers below it. See docs/architecture.md.`,
    };
    return {
      files: [`lib/${folder}/**/*.ts`],
      rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
    };
  }),
);

export default defineConfig(
  { ignores: ['dist', 'build', '.cache'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
  {
    files: ['test/**/*.ts'],
    extends: [typescript.configs.base],
    rules: { 'no-unused-vars': 'off' },
  },
  {
    files: ['{lib,examples,bench}/**/*.{ts,mts}'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { ignoreUsingDeclarations: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  layerRules,
  {
    files: ['lib/**/*.ts'],
    ignores: ['lib/platform/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        { object: 'process', property: 'platform', message: 'Ask lib/platform instead.' },
      ],
    },
  },
);
