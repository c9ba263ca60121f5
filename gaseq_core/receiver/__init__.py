"""What a receiver does with a code: filters, their responses to delay and Doppler shift, and simulation."""
