import { testVectors } from './vectors.js'

testVectors(4)
