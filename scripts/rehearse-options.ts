import { type Command, Option } from 'commander'
import { needs, positiveInteger } from './cli/options.js'
import { withForkSource } from './fork-options.js'

/** Declares `rehearse` and its subcommands. Their work is imported only when one runs. */
export function addRehearsalCommands(program: Command): void {
  const rehearse = program
    .command('rehearse')
    .description('see beforehand what a validator migration or a hardfork will do')

  const migration = rehearse
    .command('migration')
    .description('migrate validators from V1 to V2; with no source, a built-in example')
    .option('--genesis <file>', 'a genesis.json whose V1 contract holds the validators')
    .option('--validators <file>', 'a list of V1 entries, as JSON or CSV')
    .option('--plan <file>', 'further steps and faults, as JSON')
    .option('--epoch-length <n>', 'blocks in an epoch (default: shortened)', positiveInteger)
    .addOption(
      new Option('--real-epochs', "keep the chain's epoch length").conflicts('epochLength'),
    )
  withOutputs(withForkSource(migration, 'the validators')).action(async (options) => {
    process.exitCode = await (await import('./rehearse.js')).migrationCommand(options)
  })

  const hardfork = rehearse
    .command('hardfork')
    .description("run a fixture's transactions under another fork, and show what changes")
    .argument('[fixture]', 'a fixture, such as one from tempo-sim record')
    .requiredOption('--to <fork>', 'the fork to compare with')
    .option('--blocks <n>', 'with --fork-url, how many blocks (default: 100)', positiveInteger)
    .option('--keep-base-fee', "keep each block's recorded base fee")
  needs(hardfork, '--blocks', '--fork-url')
  withOutputs(withForkSource(hardfork, 'the transactions')).action(async (path, options) => {
    process.exitCode = await (await import('./rehearse.js')).hardforkCommand(path, options)
  })

  rehearse
    .command('proof')
    .description("sign the proof of possession for V2's addValidator or rotateValidator")
    .requiredOption('--key-file <file>', "the validator's Ed25519 private key, as hex")
    .requiredOption('--chain-id <n>', "the chain's id", positiveInteger)
    .requiredOption('--address <address>', "the validator's address")
    .requiredOption('--ingress <ip:port>', 'where it listens')
    .requiredOption('--egress <ip>', 'where it connects from')
    .option('--fee-recipient <address>', 'who gets its fees (default: its address)')
    .option('--rotate', 'sign for rotateValidator')
    .option('--json', 'print the proof as JSON')
    .action(async (options) => {
      process.exitCode = (await import('./rehearse.js')).proofCommand(options)
    })
}

function withOutputs(command: Command): Command {
  return command
    .option('--html <file>', 'also write the report as one self-contained page')
    .option('--save <file>', 'also write the rehearsal as a fixture, gzipped for .gz')
    .option('--json', 'print the report as JSON')
}
