import { rehearseHardfork } from '../chain/rehearsal/hardfork/rehearse.js'
import { rehearseMigration } from '../chain/rehearsal/migration/rehearse.js'
import { signProofOfPossession } from '../chain/rehearsal/proof.js'
import type { FixtureJson } from '../chain/replay/write-fixture.js'
import { InputError } from '../protocol/errors.js'
import { decodeText } from '../protocol/input/text.js'
import { type ExitCode, exitCodes } from './cli/exit.js'
import { readInputFile, refuseOverwrite, writeOutputFile } from './cli/files.js'
import { ProgressLine } from './cli/progress.js'
import { print, printJson } from './cli/terminal.js'
import type { ForkFlags } from './fork-options.js'
import type { ReportDocument } from './report/document.js'
import { hardforkDocument } from './report/hardfork.js'
import { migrationDocument } from './report/migration.js'
import { renderPage } from './report/page.js'
import { renderText } from './report/text.js'

interface OutputFlags {
  readonly json?: boolean
  readonly html?: string
  readonly save?: string
}

interface MigrationFlags extends OutputFlags, ForkFlags {
  readonly genesis?: string
  readonly validators?: string
  readonly plan?: string
  readonly epochLength?: number
  readonly realEpochs?: boolean
}

interface HardforkFlags extends OutputFlags, ForkFlags {
  readonly blocks?: number
  readonly to: string
  readonly keepBaseFee?: boolean
}

interface ProofFlags {
  readonly keyFile: string
  readonly chainId: number
  readonly address: string
  readonly ingress: string
  readonly egress: string
  readonly feeRecipient?: string
  readonly rotate?: boolean
  readonly json?: boolean
}

const examples = { terminal: 3, page: 50 }

export async function migrationCommand(flags: MigrationFlags): Promise<ExitCode> {
  const names = { genesis: flags.genesis, validators: flags.validators, plan: flags.plan }
  refuseOverwrite(Object.values(names), [flags.html, flags.save])
  const read = (path?: string): Uint8Array | undefined =>
    path === undefined ? undefined : readInputFile(path)
  const options = {
    genesis: read(flags.genesis),
    validators: read(flags.validators),
    forkUrl: flags.forkUrl,
    forkBlockNumber: flags.forkBlockNumber,
    plan: read(flags.plan),
    epochLength: flags.realEpochs ? ('real' as const) : flags.epochLength,
    withFixture: flags.save !== undefined,
  }
  const report = await withProgress((onProgress) =>
    rehearseMigration({ ...options, onProgress }, names),
  )
  return deliver(report, flags, () => migrationDocument(report))
}

export async function hardforkCommand(
  path: string | undefined,
  flags: HardforkFlags,
): Promise<ExitCode> {
  refuseOverwrite([path], [flags.html, flags.save])
  const { to, keepBaseFee, forkUrl, forkBlockNumber, blocks } = flags
  if ((path ?? forkUrl) === undefined) throw new InputError('give a fixture, or --fork-url')
  const options = {
    fixture: path === undefined ? undefined : readInputFile(path),
    forkUrl,
    forkBlockNumber,
    blocks,
    to,
    keepBaseFee,
    withFixture: flags.save !== undefined,
  }
  const report = await withProgress((onProgress) =>
    rehearseHardfork({ ...options, onProgress }, path),
  )
  return deliver(report, flags, (medium) => hardforkDocument(report, examples[medium]))
}

export function proofCommand({ keyFile, rotate, json, ...claim }: ProofFlags): ExitCode {
  const privateKey = decodeText(readInputFile(keyFile), keyFile).trim()
  // Checked here, so that no message quotes any part of a key.
  if (!/^(?:0x)?[\da-f]{64}$/i.test(privateKey)) {
    throw new InputError(`${keyFile}: must hold an Ed25519 private key as 64 hex digits`)
  }
  const proof = signProofOfPossession({ ...claim, privateKey, kind: rotate ? 'rotate' : 'add' })
  if (json) printJson(proof)
  else print(`publicKey  ${proof.publicKey}`, `signature  ${proof.signature}`)
  return exitCodes.success
}

async function withProgress<Result>(
  run: (show: (message: string) => void) => Promise<Result>,
): Promise<Result> {
  const progress = new ProgressLine()
  try {
    return await run((message) => progress.show(message))
  } finally {
    progress.clear()
  }
}

/** Prints first, so that a file that cannot be written does not cost a long run its result. */
function deliver(
  { fixture, ...report }: { readonly ok: boolean; readonly fixture?: FixtureJson | undefined },
  { json, html, save }: OutputFlags,
  documentFor: (medium: keyof typeof examples) => ReportDocument,
): ExitCode {
  if (json) printJson(report)
  else for (const line of renderText(documentFor('terminal'))) print(line)
  if (html !== undefined) writeOutputFile(html, renderPage(documentFor('page')))
  if (save !== undefined) writeOutputFile(save, `${JSON.stringify(fixture)}\n`)
  return report.ok ? exitCodes.success : exitCodes.checkFailed
}
