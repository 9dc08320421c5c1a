#!/usr/bin/env node
import { Command } from 'commander'
import { runProgram } from './cli/exit.js'
import { parseShard, positiveInteger } from './cli/options.js'
import { packageVersion } from './cli/package.js'
import { blockNumber } from './fork-options.js'
import { withNodeOptions } from './node-options.js'
import { addRehearsalCommands } from './rehearse-options.js'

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

program
  .command('record')
  .description("write a live chain's blocks as a fixture that replays offline")
  .requiredOption('--rpc-url <url>', 'the endpoint to read from')
  .requiredOption('--from <n>', 'the first block', blockNumber)
  .option('--to <n>', 'the last block (default: the first)', blockNumber)
  .option('--out <file>', 'where to write, gzipped for .gz (default: chain-ID-blocks-N-M.json)')
  .option('--hardfork <name>', "the chain's fork, where its schedule cannot be had")
  .option('--genesis <file>', "the chain's genesis.json, for its schedule and epoch length")
  .option('--json', 'print the report as JSON')
  .action(async (options) => {
    const { record } = await import('./record.js')
    process.exitCode = await record(options)
  })

addRehearsalCommands(program)

program
  .command('inspect')
  .description("show a genesis or a fixture's state decoded: validators, tokens, the DKG outcome")
  .argument('<file>', 'a genesis.json or a fixture')
  .option('--block <n>', "the fixture's block to stop after (default: its last)")
  .option('--json', 'print the report as JSON')
  .action(async (path, options) => {
    const { inspectCommand } = await import('./inspect.js')
    process.exitCode = await inspectCommand(path, options)
  })

await runProgram(() => program.parseAsync())
