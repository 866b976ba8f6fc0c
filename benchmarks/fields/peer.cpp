// A Tweedie regression with a spatial and a yearly Matérn field, as a TMB template.
// docs/methods/fields-method.md has the equations.
#include <TMB.hpp>

// Interpolate one year's field at a point, from the three corners of its triangle.
template <class Type>
Type at_point(array<Type>& field, int year, matrix<int>& corners, matrix<Type>& shares, int point) {
  Type value = 0;
  for (int k = 0; k < 3; k++) value += shares(point, k) * field(corners(point, k), year);
  return value;
}

template <class Type>
Type objective_function<Type>::operator()() {
  using namespace density;
  DATA_VECTOR(y);
  DATA_VECTOR(offset);
  DATA_SPARSE_MATRIX(X);
  DATA_IVECTOR(year);
  DATA_IMATRIX(corners);
  DATA_MATRIX(shares);
  DATA_SPARSE_MATRIX(mass);
  DATA_SPARSE_MATRIX(stiffness);
  DATA_SPARSE_MATRIX(bending);
  DATA_INTEGER(is_ar1);
  DATA_INTEGER(predicts);  // 0 while fitting, so that the grid costs nothing then
  DATA_SPARSE_MATRIX(grid_X);  // every cell in the first year, then in the second, and so on
  DATA_IMATRIX(grid_corners);
  DATA_MATRIX(grid_shares);
  DATA_VECTOR(area);

  PARAMETER_VECTOR(beta);
  PARAMETER(log_kappa);
  PARAMETER(log_tau_spatial);
  PARAMETER(log_tau_yearly);
  PARAMETER(log_scale);
  PARAMETER(logit_power);
  PARAMETER(atanh_rho);
  PARAMETER_VECTOR(spatial);
  PARAMETER_ARRAY(yearly);
  PARAMETER_VECTOR(tilt);  // of the epsilon method; empty otherwise

  int years = yearly.cols();
  Type kappa2 = exp(2 * log_kappa);
  Eigen::SparseMatrix<Type> Q = kappa2 * kappa2 * mass + Type(2) * kappa2 * stiffness + bending;
  GMRF_t<Type> matern(Q);
  Type cost = SCALE(matern, exp(-log_tau_spatial))(spatial);
  Type rho = is_ar1 ? tanh(atanh_rho) : Type(0);
  array<Type> both(yearly.rows(), years);
  for (int t = 0; t < years; t++) {
    vector<Type> noise = yearly.col(t);
    both.col(t) = noise + spatial;
    Type size = exp(-log_tau_yearly);
    if (is_ar1 && t > 0) {
      noise -= rho * vector<Type>(yearly.col(t - 1));
      size *= sqrt(1 - rho * rho);
    }
    cost += SCALE(matern, size)(noise);
  }

  Type scale = exp(log_scale);
  Type power = 1 + invlogit(logit_power);
  vector<Type> terms = X * beta;
  for (int i = 0; i < y.size(); i++) {
    Type eta = offset(i) + terms(i) + at_point(both, year(i), corners, shares, i);
    cost -= dtweedie(y(i), exp(eta), scale, power, true);
  }
  if (!predicts) return cost;

  vector<Type> grid_terms = grid_X * beta;
  vector<Type> total(years);
  total.setZero();
  for (int t = 0; t < years; t++) {
    for (int i = 0; i < area.size(); i++) {
      Type field = at_point(both, t, grid_corners, grid_shares, i);
      total(t) += area(i) * exp(grid_terms(t * area.size() + i) + field);
    }
  }
  vector<Type> log_total = log(total);
  ADREPORT(log_total);
  // The tag lets TMB keep the Hessian sparse, as a total ties all of a year's knots together.
  for (int t = 0; t < tilt.size(); t++) cost += tilt(t) * newton::Tag(total(t));
  return cost;
}
