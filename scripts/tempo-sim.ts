#!/usr/bin/env node
import { Command } from 'commander'
import { runProgram } from './cli/exit.js'
import { parseShard, positiveInteger } from './cli/options.js'
import { packageVersion } from './cli/package.js'
import { withNodeOptions } from './node-options.js'

// Only options are declared here. Each action imports its own file, which keeps --help quick.

const program = new Command('tempo-sim')
  .description('A deterministic simulator of the Tempo blockchain')
  .version(packageVersion())
  .addHelpText('after', '\nExit status: 0 for success, 1 for a check that failed, 2 for bad input.')
  .showHelpAfterError('(add --help for usage)')
  .exitOverride()

withNodeOptions(program.command('node'))
  .description('serve a chain over JSON-RPC, by HTTP and WebSocket')
  .action(async (options) => {
    const { serve } = await import('./node.js')
    process.exitCode = await serve(options)
  })

program
  .command('replay')
  .description("run fixtures and Ethereum's blockchain tests, and show where each first differs")
  .argument('<paths...>', 'files, and folders to search for .json and .json.gz')
  .option('--filter <pattern>', 'run only cases whose name holds this text or regular expression')
  .option('--jobs <n>', 'threads to use (default: by the cores and the files)', positiveInteger)
  .option('--shard <i/n>', 'run the i-th of n parts, counted from 1', parseShard)
  .option('--junit <file>', 'also write a JUnit XML report')
  .option('--json', 'print the report as JSON')
  .action(async (paths, options) => {
    const { replay } = await import('./replay.js')
    process.exitCode = await replay(paths, options)
  })

await runProgram(() => program.parseAsync())
