/** What one request or one client may ask for. docs/rpc.md lists them. */
export const limits = {
  /** The gas of a trial call, and of all calls of one simulation that name none. */
  callGas: 50_000_000n,
  simulatedBlocks: 256,
  simulatedCalls: 5_000,
  logBlocks: 100_000n,
  /** Applies where a query spans more than one block. */
  logs: 20_000,
  filterValues: 1_000,
  filters: 10_000,
  /** Changes that a filter holds between two polls. */
  filterBacklog: 100_000,
  subscriptions: 1_024,
  feeHistoryBlocks: 1_024n,
  rewardPercentiles: 100,
  proofSlots: 1_024,
  minedBlocks: 100_000,
  /** How long `eth_sendRawTransactionSync` waits for a block. */
  confirmationMs: 30_000,
} as const
