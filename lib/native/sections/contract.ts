// The section 'contract' of the addon: native/binding/contract.cc.

export interface ContractSection {
  /** What the addon was built with, for test/contract.test.js. */
  describe(): {
    sections: string[];
    hooks: string[];
    kinds: string[];
    enums: Record<string, Record<string, number>>;
  };
}
