import { devAccounts } from '../chain/dev/accounts.js'
import type { MiningMode } from '../chain/miner.js'
import { type RunningServer, startServer } from '../chain/server/server.js'
import type { SimulatorOptions } from '../chain/simulator-options.js'
import { readGenesis } from '../protocol/genesis.js'
import { type ExitCode, exitCodes } from './cli/exit.js'
import { readJsonFile } from './cli/files.js'
import { packageVersion } from './cli/package.js'
import { print, safeText } from './cli/terminal.js'
import { forkOptionsOf } from './fork-options.js'
import type { NodeFlags } from './node-options.js'
import { tuneEngine } from './tune-engine.js'

const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

/** Serves until a signal asks it to stop. */
export async function serve(flags: NodeFlags): Promise<ExitCode> {
  const listsAccounts = await startsDevChain(flags)
  const server = await startServer({
    simulator: simulatorOptionsOf(flags),
    port: flags.port,
    host: flags.host,
    instances: flags.instances,
    allowOrigins: flags.allowOrigin,
    allowHosts: flags.allowHost,
  })
  // Not sooner: once a flag has changed, Node compiles its own modules without their cache.
  tuneEngine()
  const stopped = nextSignal()
  if (!flags.silent) print(...banner(flags, server, listsAccounts))
  await stopped
  await server.close()
  return exitCodes.success
}

function simulatorOptionsOf(flags: NodeFlags): SimulatorOptions {
  const { chainId, hardfork, gasLimit, timestamp, history, clockStep, silent } = flags
  const genesisPath = flags.init ?? flags.genesis
  return {
    genesis: genesisPath === undefined ? undefined : readGenesisFile(genesisPath),
    chainId,
    hardfork,
    gasLimit,
    timestamp,
    history,
    ...forkOptionsOf(flags),
    dataDir: flags.dataDir,
    preimages: flags.preimages,
    clock: clockStep === undefined ? undefined : { stepMs: clockStep },
    mining: miningOf(flags),
    onWarning(message: string): void {
      // prool stops a node that writes anything else than this word to standard error.
      if (!silent) process.stderr.write(`Warning: ${safeText(message)}\n`)
    },
  }
}

/** Checked here, where a complaint can name the file. */
function readGenesisFile(path: string): object {
  const file = readJsonFile(path)
  readGenesis(file)
  return file.value as object
}

function miningOf({ mining, blockTime }: NodeFlags): MiningMode {
  if (blockTime !== undefined) return { intervalMs: blockTime }
  return mining ? 'auto' : 'manual'
}

/** Any other chain, a saved one included, may not fund the dev accounts. */
async function startsDevChain({ init, genesis, forkUrl, dataDir }: NodeFlags): Promise<boolean> {
  if (init ?? genesis ?? forkUrl) return false
  return !dataDir || !(await import('../state/store/data-directory.js')).holdsChain(dataDir)
}

function banner(flags: NodeFlags, { url }: RunningServer, listsAccounts: boolean): string[] {
  const accounts = [
    'Funded accounts and their keys, which are public:',
    ...devAccounts.map(({ address, privateKey }, index) => `(${index}) ${address} ${privateKey}`),
    '',
  ]
  return [
    `tempo-sim ${packageVersion()}`,
    '',
    ...(listsAccounts ? accounts : []),
    ...(flags.instances ? [`Each path is a chain of its own: ${url}/1, ${url}/2 and so on`] : []),
    // Tools made for anvil wait for this line.
    `Listening on ${url.replace('http://', '')}`,
  ]
}

/** A second signal finds no handler, and so ends the process at once. */
function nextSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      for (const signal of signals) process.off(signal, stop)
      resolve()
    }
    for (const signal of signals) process.on(signal, stop)
  })
}
