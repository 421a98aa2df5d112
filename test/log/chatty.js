// The functions of fixtures/chatty.c.
module.exports = function chatty(host, path) {
  const module = host.GModule.open(path);
  const func = (name, params, returns) => module.func(`chatty_${name}`, { params, returns });
  const log = func('log', [{ type: 'gchararray', nullable: true }, 'guint', 'gchararray']);
  const defaultHandler = func('default_handler', [], 'gpointer');
  // In a DLL, the address of an imported function need not be the function's own.
  const stockHandler = module.symbol('g_log_default_handler');
  return {
    log,
    warn: (text) => log('Chatty', 16, text),
    logStructured: func('log_structured', ['gchararray']),
    countInThread: func('count_in_thread', ['guint']),
    setDefaultHandler: func('set_default_handler', ['gchararray']),
    setDomainHandler: func('set_domain_handler', ['gchararray']),
    chainDefaultHandler: func('chain_default_handler'),
    hasStockHandler: () => defaultHandler().address === stockHandler.address,
    setWriter: func('set_writer'),
  };
};
