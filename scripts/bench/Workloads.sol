// SPDX-License-Identifier: MIT
pragma solidity ^0.8.30;

/// Each workload ends by logging a value that depends on all of its steps.
contract Workloads {
    event Result(uint256 value);

    mapping(uint256 => uint256) private counters;

    function arithmetic() external {
        uint256[] memory values = new uint256[](100);
        uint256 value = 1;
        for (uint256 step = 0; step < 4_000; step++) {
            value = mulmod(value + values[step % 100], 2 ** 200 + 1, 2 ** 255 - 19);
            values[value % 100] = value >> 8;
        }
        emit Result(value);
    }

    function hashing() external {
        uint256 value;
        for (uint256 step = 0; step < 500; step++) {
            value = uint256(keccak256(abi.encode(value, ++counters[value % 16])));
        }
        emit Result(value);
    }

    function calls() external {
        uint256 value;
        for (uint256 step = 0; step < 250; step++) value = this.next(value);
        emit Result(value);
    }

    function recovery() external {
        uint256 value;
        for (uint256 step = 0; step < 50; step++) {
            value = uint160(ecrecover(bytes32(value), 27, bytes32(uint256(1)), bytes32(uint256(1))));
        }
        emit Result(value);
    }

    function next(uint256 value) external pure returns (uint256) {
        return value + 7;
    }
}
