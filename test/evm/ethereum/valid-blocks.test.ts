import { describeShared } from '../../support/shared.js'
import { testFolders } from './corpus.js'

describeShared('ethereum/tests ValidBlocks', () => {
  testFolders('ValidBlocks', {
    bcBlockGasLimitTest: 4,
    'bcEIP1153-transientStorage': 3,
    bcEIP1559: 9,
    bcEIP3675: 1,
    'bcEIP4844-blobtransactions': 1,
    bcExample: 4,
    bcGasPricerTest: 2,
    bcStateTests: 269,
    bcValidBlockTest: 16,
    bcWalletTest: 5,
  })
})
