import { describeShared } from '../../support/shared.js'
import { testFolders } from './corpus.js'

describeShared('ethereum/tests GeneralStateTests', () => {
  testFolders('GeneralStateTests', {
    Cancun: 174,
    Shanghai: 27,
    stCallCodes: 86,
    stCreate2: 191,
    stEIP1559: 105,
    stEIP2930: 140,
    stRefundTest: 26,
    stRevertTest: 271,
    stSStoreTest: 475,
  })
})
