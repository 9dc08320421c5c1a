import { CommanderError } from 'commander'
import { TempoSimError } from '../../protocol/errors.js'
import { printError } from './terminal.js'

export const exitCodes = { success: 0, checkFailed: 1, badInput: 2 } as const

export type ExitCode = (typeof exitCodes)[keyof typeof exitCodes]

/** Runs a command. A named error ends it with a message; only a fault of ours shows a stack. */
export async function runProgram(main: () => Promise<unknown>): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', ignoreClosedPipe)
  try {
    await main()
  } catch (error) {
    if (error instanceof CommanderError) {
      // Commander has printed its message, or the help that was asked for.
      process.exitCode = error.exitCode === 0 ? exitCodes.success : exitCodes.badInput
      return
    }
    if (!(error instanceof TempoSimError)) throw error
    printError(error.message)
    process.exitCode = exitCodes.badInput
  }
}

/** A reader such as `head` may leave early. The work goes on, so that the exit status is true. */
function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== 'EPIPE') throw error
}
