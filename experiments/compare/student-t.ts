import { sum } from "../../base/collections.ts";

export interface Estimate {
  readonly mean: number;
  /** The sample's standard deviation. */
  readonly deviation: number;
}

export interface Interval {
  readonly low: number;
  readonly high: number;
}

export const meanOf = (values: readonly number[]): number => sum(values) / values.length;

/** It needs two values at least. */
export function estimateOf(values: readonly number[]): Estimate {
  const mean = meanOf(values);
  return { mean, deviation: Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1)) };
}

/** Student's interval for the mean of `count` values. It holds the true mean with the probability `confidence`. */
export function intervalOf({ mean, deviation }: Estimate, count: number, confidence: number): Interval {
  const margin = (criticalValue(confidence, count - 1) * deviation) / Math.sqrt(count);
  return { low: mean - margin, high: mean + margin };
}

const criticalValues = new Map<string, number>();

/** The t for which P(|T| < t) is `confidence`. It is found by bisection on the angle, which has a finite range. */
export function criticalValue(confidence: number, degreesOfFreedom: number): number {
  const key = `${confidence} ${degreesOfFreedom}`;
  const known = criticalValues.get(key);
  if (known !== undefined) return known;
  let [low, high] = [0, Math.PI / 2];
  for (let step = 0; step < 50; step++) {
    const middle = (low + high) / 2;
    if (probabilityWithin(middle, degreesOfFreedom) < confidence) low = middle;
    else high = middle;
  }
  const value = Math.sqrt(degreesOfFreedom) * Math.tan(low);
  criticalValues.set(key, value);
  return value;
}

/**
 * P(|T| < √n · tan(angle)) for n degrees of freedom. For a whole n this is an exact, finite series in the cosine, so it
 * needs none of the special functions for which one would take a library.
 */
function probabilityWithin(angle: number, degreesOfFreedom: number): number {
  const isOdd = degreesOfFreedom % 2 === 1;
  let term = isOdd ? Math.cos(angle) : 1;
  const squared = Math.cos(angle) ** 2;
  let series = 0;
  for (let power = isOdd ? 1 : 0; power <= degreesOfFreedom - 2; power += 2) {
    series += term;
    term *= (squared * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}
