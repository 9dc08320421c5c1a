import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { createSimulator } from '../chain/index.js'
import { methodTable } from '../chain/rpc/method-table.js'

// What is listed here stays for good. Add to it; never rename or remove.

const { bin, exports } = JSON.parse(readFileSync('package.json', 'utf8'))
const words = (text: string) => text.trim().split(/\s+/).sort()

const entryPoints = {
  '.': `createSimulator rehearseHardfork rehearseMigration signProofOfPossession
    ChainHaltedError DamagedStoreError EndpointError ExtensionError InputError InvalidAnswerError
    NotImplementedError RpcError StorageError StoreInUseError TempoSimError`,
  './vitest': 'expect test testWith',
  './precompiles': `defineInterface definePrecompile implement layout transient
    address array bool bytes bytes32 enumeration fixedBytes int int16 mapping set string struct
    uint uint8 uint16 uint32 uint64 uint128 uint256 vector`,
  './pool': 'InvalidTransactionError PoolRejectionError TransactionPool decodeTransaction poolView',
  './trie': `InvalidCodeError InvalidProofError InvalidTrieNodeError MissingCodeError
    MissingTrieNodeError SparseTrie Witness WorldState orderedTrieRoot`,
  './node': 'startServer',
}

test('the subpaths', () => {
  expect(Object.keys(exports)).toEqual([...Object.keys(entryPoints), './package.json'])
})

test.each(Object.entries(entryPoints))('the exports of %s', async (subpath, names) => {
  const entry = await import(exports[subpath].default.replace('./dist/', '../'))
  expect(Object.keys(entry).sort()).toEqual(words(names))
})

test('the members of a simulator', async () => {
  const sim = await createSimulator()
  const members = [...Object.keys(sim), ...Object.getOwnPropertyNames(Object.getPrototypeOf(sim))]
  expect(members.filter((name) => name !== 'constructor').sort()).toEqual(
    words(`accounts chain epochs extensions hardfork on removeListener request transport
      mine setMining snapshot revert branch reorg close
      impersonate stopImpersonating deal setCode setNonce setStorage
      advanceToNextFork increaseTime setNextBlockTimestamp explain exportBlock exportFixture`),
  )
})

test('the options of a simulator', async () => {
  const refusal = await createSimulator({ unheardOf: 1 } as never).catch((error) => error.message)
  expect(refusal.split(': use ')[1].split(', ').sort()).toEqual(
    words(`hardfork forkTimes genesis chainId gasLimit timestamp clock mining pool epochs history
      dataDir preimages extensions forkUrl forkBlockNumber forkCache precompiles zoneRuntimes onWarning`),
  )
})

test.each([
  [
    'node',
    `-f --fork-url --fork-block-number --fork-cache --no-fork-cache -p --port --host --chain-id
    --hardfork --gas-limit --no-mining -b --block-time --timestamp --clock-step --init
    --genesis --history --data-dir --preimages --instances --allow-origin --allow-host
    --silent`,
  ],
  ['replay', '--filter --jobs --shard --junit --json'],
  ['record', '--rpc-url --from --to --out --hardfork --genesis --json'],
  ['inspect', '--block --json'],
  [
    'rehearse migration',
    `--genesis --validators --plan --epoch-length --real-epochs -f --fork-url
    --fork-block-number --html --save --json`,
  ],
  [
    'rehearse hardfork',
    `--to --blocks --keep-base-fee -f --fork-url --fork-block-number --html --save --json`,
  ],
  [
    'rehearse proof',
    `--key-file --chain-id --address --ingress --egress --fee-recipient --rotate --json`,
  ],
])('the flags of tempo-sim %s', (command, flags) => {
  const help = execFileSync(process.execPath, [bin['tempo-sim'], ...command.split(' '), '--help'], {
    encoding: 'utf8',
  })
  const listed = help
    .match(/^ {2}-.*?(?= {2}|$)/gm)
    ?.flatMap((line) => line.match(/(?<= )--?[a-z][a-z-]*/g) ?? [])
  expect(listed?.sort()).toEqual(words(`-h --help ${flags}`))
})

test('the RPC methods', () => {
  expect([...methodTable.keys()].sort()).toEqual(
    words(`
      anvil_addBalance anvil_autoImpersonateAccount anvil_dealERC20 anvil_dropAllTransactions
      anvil_dropTransaction anvil_dumpState anvil_getAutomine anvil_getIntervalMining
      anvil_impersonateAccount anvil_increaseTime anvil_loadState anvil_metadata anvil_mine
      anvil_removeBlockTimestampInterval anvil_removePoolTransactions anvil_reorg anvil_reset
      anvil_revert anvil_rollback anvil_setAutomine anvil_setBalance anvil_setBlockGasLimit
      anvil_setBlockTimestampInterval anvil_setChainId anvil_setCode anvil_setCoinbase
      anvil_setERC20Allowance anvil_setIntervalMining anvil_setLoggingEnabled anvil_setMinGasPrice
      anvil_setNextBlockBaseFeePerGas anvil_setNextBlockTimestamp anvil_setNonce anvil_setRpcUrl
      anvil_setStorageAt anvil_setTime anvil_snapshot anvil_stopImpersonatingAccount
      debug_executionWitness debug_executionWitnessByBlockHash debug_getRawBlock
      debug_getRawHeader debug_getRawReceipts debug_getRawTransaction debug_getRawTransactions
      debug_preimage debug_traceBlock debug_traceBlockByHash debug_traceBlockByNumber
      debug_traceCall debug_traceTransaction eth_accounts eth_blobBaseFee eth_blockNumber eth_call
      eth_chainId eth_coinbase eth_createAccessList eth_estimateGas eth_feeHistory
      eth_fillTransaction eth_gasPrice eth_getBalance eth_getBlockByHash eth_getBlockByNumber
      eth_getBlockReceipts eth_getBlockTransactionCountByHash eth_getBlockTransactionCountByNumber
      eth_getCode eth_getFilterChanges eth_getFilterLogs eth_getHeaderByHash eth_getHeaderByNumber
      eth_getLogs eth_getProof eth_getRawTransactionByBlockHashAndIndex
      eth_getRawTransactionByBlockNumberAndIndex eth_getRawTransactionByHash eth_getStorageAt
      eth_getTransactionByBlockHashAndIndex eth_getTransactionByBlockNumberAndIndex
      eth_getTransactionByHash eth_getTransactionCount eth_getTransactionReceipt
      eth_getUncleByBlockHashAndIndex eth_getUncleByBlockNumberAndIndex
      eth_getUncleCountByBlockHash eth_getUncleCountByBlockNumber eth_maxPriorityFeePerGas
      eth_newBlockFilter eth_newFilter eth_newPendingTransactionFilter eth_sendRawTransaction
      eth_sendRawTransactionSync eth_sendTransaction eth_sendTransactionSync
      eth_sendUnsignedTransaction eth_sign eth_signTransaction eth_signTypedData
      eth_signTypedData_v4 eth_simulateV1 eth_subscribe eth_syncing eth_uninstallFilter
      eth_unsubscribe evm_increaseTime evm_mine evm_revert evm_setAutomine evm_setBlockGasLimit
      evm_setIntervalMining evm_setNextBlockTimestamp evm_setTime evm_snapshot net_listening
      net_peerCount net_version personal_sign sim_explain sim_exportBlock sim_exportFixture
      tempo_forkSchedule tempo_fundAddress tempo_simulateV1 txpool_content txpool_contentFrom
      txpool_inspect txpool_status web3_clientVersion web3_sha3`),
  )
})
