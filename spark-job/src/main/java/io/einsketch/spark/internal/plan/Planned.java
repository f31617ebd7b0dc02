package io.einsketch.spark.internal.plan;

import java.util.function.Supplier;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * Spark's plan for a query.
 *
 * @param uninferred the same with only the filters that the query has, at the same time and with
 *     the same random rows
 */
public record Planned(LogicalPlan plan, Supplier<LogicalPlan> uninferred) {}
