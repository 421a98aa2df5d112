// Built as dist/native/loader.js. If ./loader were the entry, dist/core.js would contain two entries.
export { loader } from './loader';
