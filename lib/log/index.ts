export {
  subscribeToLogs,
  type LogLevel,
  type LogListener,
  type LogMessage,
  type LogOptions,
  type LogSubscription,
} from './subscription';
