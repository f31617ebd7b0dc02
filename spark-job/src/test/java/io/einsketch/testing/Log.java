package io.einsketch.testing;

import java.io.StringWriter;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.Appender;
import org.apache.logging.log4j.core.LoggerContext;
import org.apache.logging.log4j.core.appender.WriterAppender;
import org.apache.logging.log4j.core.config.LoggerConfig;

/** The warnings that einsketch logs while some work runs. */
public final class Log {
  private Log() {}

  public static String of(Runnable work) {
    StringWriter log = new StringWriter();
    Appender appender = WriterAppender.newBuilder().setName("test").setTarget(log).build();
    appender.start();
    LoggerConfig logger = new LoggerConfig("io.einsketch", Level.WARN, false);
    logger.addAppender(appender, null, null);
    LoggerContext context = LoggerContext.getContext(false);
    context.getConfiguration().addLogger(logger.getName(), logger);
    context.updateLoggers();
    try {
      work.run();
    } finally {
      context.getConfiguration().removeLogger(logger.getName());
      context.updateLoggers();
    }
    return log.toString();
  }
}
