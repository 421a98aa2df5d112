import { GAsyncQueue, loadPlugin } from 'gobject-host';

const counter = loadPlugin('./libcounter.so').type('DemoCounter').create({ value: 7 });
GAsyncQueue.named('results').push(counter.value);
