import { type Frame, halt, type Opcode, opcode, type RunState } from './run-state.js'

const analyses = new WeakMap<Uint8Array, Pick<RunState, 'validJumps' | 'cachedPushes'>>()

/** Finds the jump destinations and pushed values once for a piece of code, not once a frame. */
function analyse(state: RunState): void {
  let analysis = analyses.get(state.code)
  if (!analysis) {
    const { jumps, pushes } = state.interpreter._getValidJumpDestinations(state.code)
    analysis = { validJumps: jumps, cachedPushes: pushes }
    analyses.set(state.code, analysis)
  }
  state.validJumps = analysis.validJumps
  state.cachedPushes = analysis.cachedPushes
  state.shouldDoJumpAnalysis = false
}

function jump(state: RunState, frame: Frame, target: bigint): void {
  if (state.shouldDoJumpAnalysis) analyse(state)
  const position = Number(target)
  if (state.validJumps[position] !== 1) halt(frame, 'InvalidJump')
  state.programCounter = position
}

export const jumpOpcodes: readonly Opcode[] = [
  opcode(0x56, 'JUMP', 8, (state, frame) => jump(state, frame, state.stack.pop())),
  opcode(0x57, 'JUMPI', 10, (state, frame) => {
    const target = state.stack.pop()
    if (state.stack.pop() !== 0n) jump(state, frame, target)
  }),
]
