#!/usr/bin/env node
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../support/package-files';
import { printableLines } from '../support/printable';
import { languageOf } from './bind';
import { check, inspect, types } from './commands';
import type { CheckFlags, InspectFlags, TypesFlags } from './commands';
import { bind, namespaceTypes, type BindFlags } from './generators';
import { watch } from './watch';

const Exit = { fine: 0, failed: 1, usage: 2 } as const;
const PATHS = 'plugin files, or folders of them';

function parseTimeout(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number of milliseconds, from 1 to 999999999.');
}

function parseModuleFile(file: string): string {
  if (languageOf(file)) return file;
  throw new InvalidArgumentError('Give a name that ends in .ts, .mts or .mjs, and not in .d.ts.');
}

function parsePrefix(text: string): string {
  if (/^[A-Za-z][A-Za-z0-9]*$/.test(text)) return text;
  throw new InvalidArgumentError('Give what the names of the types start with, such as Demo.');
}

function collectNamespace(text: string, earlier?: string[]): string[] {
  if (/^\w+-[\w.]+$/.test(text)) return collect(text, earlier);
  throw new InvalidArgumentError('Give a name and a version, such as Gio-2.0.');
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function finish(isFine: boolean): void {
  process.exitCode = isFine ? Exit.fine : Exit.failed;
}

const manifest = readFileSync(join(packageRoot, 'package.json'), 'utf8');

const program = new Command('gobject-host')
  .description('Look into GObject plugins and check them. They run in child processes.')
  .version((JSON.parse(manifest) as { version: string }).version)
  .showHelpAfterError('Add --help to see the usage.')
  .addHelpText(
    'after',
    '\nExit status: 0 fine, 1 a plugin failed to load or a check, 2 wrong usage.',
  )
  .exitOverride();

program
  .command('inspect')
  .description("show a plugin's types, properties, signals and enums")
  .argument('<path...>', PATHS)
  .option('--json', 'print JSON')
  .option('--type <name>', 'show only this type (repeatable)', collect)
  .addOption(new Option('--dot', 'print the type hierarchy for Graphviz').conflicts('json'))
  .action(async (paths: string[], flags: InspectFlags) => finish(await inspect(paths, flags)));

program
  .command('check')
  .description('load, create, use, race and unload, and report what goes wrong')
  .argument('<path...>', PATHS)
  .option('--json', 'print JSON')
  .option('--junit <file>', 'also write a JUnit XML report')
  .option('--watch', 'check again whenever a file changes')
  .option('--leaks', 'also look for memory that instances and setters leak')
  .option('--actions', 'also emit the action signals that have plain arguments')
  .option('--skip <type>', 'make no instance of this type (repeatable)', collect)
  .action(async (paths: string[], flags: CheckFlags) => {
    if (!flags.watch) return finish(await check(paths, flags));
    await watch(paths, async () => {
      await check(paths, flags);
      process.stderr.write('Waiting for changes. Ctrl-C stops.\n\n');
    });
  });

program
  .command('types')
  .description("write TypeScript declarations for a plugin's types, or for a namespace")
  .argument('[path]', 'a plugin file')
  .option('-o, --output <path>', 'write to this file, not to stdout; with --namespace, a folder')
  .addOption(
    new Option('--namespace <name>', 'a typelib such as Gio-2.0, in place of a plugin (repeatable)')
      .argParser(collectNamespace)
      .conflicts(['entry', 'library', 'preload']),
  )
  .action(
    async (
      path: string | undefined,
      flags: TypesFlags & { namespace?: string[] },
      command: Command,
    ) => {
      const { namespace, output } = flags;
      if (path !== undefined && !namespace) return finish(await types(path, flags));
      if (path !== undefined || !namespace)
        command.error('error: give either a path or --namespace');
      if (output === undefined) command.error('error: --namespace needs --output with a folder');
      finish(await namespaceTypes({ ...flags, namespace, output }));
    },
  );

program
  .command('bind')
  .description("write a module with a plugin's functions and methods, from its debug information")
  .argument('<path>', 'a plugin file')
  .option('-o, --output <file>', 'write to this .ts or .mjs file, not to stdout', parseModuleFile)
  .option('--debug-dir <folder>', 'look here for a separate debug file (repeatable)', collect)
  .option('--prefix <name>', 'what the names of the types start with, such as Demo', parsePrefix)
  .option('--force', 'replace the output file even if it has been edited')
  .action(async (path: string, flags: BindFlags) => finish(await bind(path, flags)));

for (const command of program.commands) {
  command
    .option('--entry <symbol>', 'the function that takes the GTypeModule, if it is not detected')
    .addOption(
      new Option(
        '--library',
        'the file has no entry point: use its *_get_type functions',
      ).conflicts('entry'),
    )
    .option(
      '--preload <library>',
      'open this library first, for the plugin to use (repeatable)',
      collect,
    )
    .option(
      '--search-path <folder>',
      "find a .plugin file's dependencies, or typelibs, here (repeatable)",
      collect,
    )
    .option('--timeout <ms>', 'how long one step may take', parseTimeout, 10_000);
}

// A reader such as `head` may close the pipe early, which is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

program.parseAsync().catch((error: Error) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? Exit.fine : Exit.usage;
  } else {
    process.stderr.write(`error: ${printableLines(error.message).join('\n')}\n`);
    process.exitCode = Exit.failed;
  }
});
