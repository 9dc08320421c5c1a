import { describeShared } from '../../support/shared.js'
import { testFolders } from './corpus.js'

describeShared('ethereum/tests InvalidBlocks', () => {
  testFolders('InvalidBlocks', {
    'bc4895-withdrawals': 15,
    bcBlockGasLimitTest: 2,
    bcEIP1559: 10,
    bcEIP3675: 1,
    bcInvalidHeaderTest: 22,
    bcMultiChainTest: 1,
    bcStateTests: 24,
    bcUncleHeaderValidity: 25,
    bcUncleSpecialTests: 9,
    bcUncleTest: 22,
  })
})
