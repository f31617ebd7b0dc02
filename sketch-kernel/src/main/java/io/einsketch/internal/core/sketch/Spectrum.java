package io.einsketch.internal.core.sketch;

import org.jtransforms.fft.DoubleFFT_1D;

/** The Fourier transform of a real vector: frequencies 0 to size / 2, which determine the rest. */
public final class Spectrum {
  /** The last plan used. A plan is costly to make, and an estimate uses one size throughout. */
  private static volatile Plan lastPlan = new Plan(1, new DoubleFFT_1D(1));

  private record Plan(int size, DoubleFFT_1D fft) {}

  private final int size;
  private final double[] real;
  private final double[] imaginary;

  private Spectrum(int size) {
    this.size = size;
    real = new double[size / 2 + 1];
    imaginary = new double[size / 2 + 1];
  }

  public static Spectrum of(double[] vector) {
    int size = vector.length;
    double[] packed = vector.clone();
    DoubleFFT_1D fft = plan(size);
    Transforms.run(size, () -> fft.realForward(packed));
    Spectrum spectrum = new Spectrum(size);
    int last = size / 2;
    spectrum.real[0] = packed[0];
    for (int k = 1; k < last; k++) {
      spectrum.real[k] = packed[2 * k];
      spectrum.imaginary[k] = packed[2 * k + 1];
    }
    // JTransforms keeps the last number of the spectrum in slot 1.
    if (size % 2 == 0) {
      spectrum.real[last] = packed[1];
    } else if (size > 1) {
      spectrum.real[last] = packed[size - 1];
      spectrum.imaginary[last] = packed[1];
    }
    return spectrum;
  }

  public static Spectrum zero(int size) {
    return new Spectrum(size);
  }

  public double[] inverse() {
    double[] packed = new double[size];
    int last = size / 2;
    packed[0] = real[0];
    for (int k = 1; k < last; k++) {
      packed[2 * k] = real[k];
      packed[2 * k + 1] = imaginary[k];
    }
    if (size % 2 == 0) {
      packed[1] = real[last];
    } else if (size > 1) {
      packed[size - 1] = real[last];
      packed[1] = imaginary[last];
    }
    DoubleFFT_1D fft = plan(size);
    Transforms.run(size, () -> fft.realInverse(packed, true));
    return packed;
  }

  /** The spectrum of the circular convolution of the two vectors. */
  public Spectrum times(Spectrum other) {
    Spectrum product = new Spectrum(size);
    for (int k = 0; k < real.length; k++) {
      product.real[k] = real[k] * other.real[k] - imaginary[k] * other.imaginary[k];
      product.imaginary[k] = real[k] * other.imaginary[k] + imaginary[k] * other.real[k];
    }
    return product;
  }

  /** Adds a multiple of another. */
  public Spectrum plus(Spectrum other, double factor) {
    Spectrum sum = new Spectrum(size);
    for (int k = 0; k < real.length; k++) {
      sum.real[k] = real[k] + factor * other.real[k];
      sum.imaginary[k] = imaginary[k] + factor * other.imaginary[k];
    }
    return sum;
  }

  public Spectrum conjugate() {
    Spectrum conjugate = new Spectrum(size);
    for (int k = 0; k < real.length; k++) {
      conjugate.real[k] = real[k];
      conjugate.imaginary[k] = -imaginary[k];
    }
    return conjugate;
  }

  /** The vector's entry 0, which is the mean of the whole spectrum. */
  public double firstEntry() {
    double sum = 0;
    for (int k = 0; k < real.length; k++) {
      sum += multiplicity(k) * real[k];
    }
    return sum / size;
  }

  /**
   * The mean of (x[d] + x[-d])^2 / 2 over the entries d other than 0. When x is a convolution of
   * sketches, those entries hold only collisions, of the kind that disturb entry 0, so this
   * estimates the variance of {@link #firstEntry}.
   */
  public double noiseVariance() {
    double mean = firstEntry();
    double squares = 0;
    for (int k = 0; k < real.length; k++) {
      squares += multiplicity(k) * (real[k] - mean) * (real[k] - mean);
    }
    return 2 * squares / size / (size - 1);
  }

  private int multiplicity(int frequency) {
    return frequency == 0 || 2 * frequency == size ? 1 : 2;
  }

  private static DoubleFFT_1D plan(int size) {
    Plan plan = lastPlan;
    if (plan.size() != size) {
      plan = new Plan(size, Transforms.plan(size));
      lastPlan = plan;
    }
    return plan.fft();
  }
}
