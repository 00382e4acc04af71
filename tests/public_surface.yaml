python:
  Decomposed: [cycle, estimates, failures, frame, observed, plot(recessions=False), settings, trend]
  Recommendation: [check, choice, cycle, fits, latest, notes, plot(), ranking]
  Result: [comparison, config, differences(baseline), failures, notes, path, 'replay(replication, dgp=None,
      **cell)', replications, summary]
  Theory: [date, errors, filter, gain, moments, phase, plot(), weights]
  TrendcycleError: []
  decompose: data, filters='hp', **settings
  load: path
  moments: data, filters='hp', **settings
  recommend: data, **settings
  run: '*overrides, sweep=None, **settings'
  theory: filters='hp', **settings
commands:
  run: [backend, baseline, config_dir, dgp, experiment, filters, frequency, metrics, n_jobs, n_obs, out,
    replications, scheduler, seed, shocks, shocks_df, shocks_sample, skip_first, skip_last, target_mcse,
    target_metrics, targets]
  replay: [config_dir, dgp, out, replication]
  decompose: [aggregate, column, config_dir, date_column, date_order, decimal, encoding, end, filters,
    frequency, group, out, plot, recessions, resample, sheet, start, transform]
  moments: [aggregate, column, config_dir, date_column, date_order, decimal, encoding, end, filters, frequency,
    group, lags, out, plot, reference, resample, sheet, shifts, start, transform]
  theory: [config_dir, date, dgp, filters, frequency, lags, model, n_obs, out, shifts, skip_first, skip_last,
    targets]
  recommend: [aggregate, column, config_dir, date_column, date_order, decimal, encoding, end, exclude,
    filters, frequency, group, n_jobs, out, replications, resample, seasonal, seed, sheet, start, transform]
  report: [config_dir]
  data: []
  tables: [data_dir, n_jobs, out, papers]
  list: []
experiment: [hodrick_2020, horse_race, perron_wada_2005, rotemberg_1999]
dgp:
  arima: [ar, constant, horizon, ma, sigma]
  bn: [ar, break_date, drift, drift_change, horizon, ma, sigma]
  broken_growth: [adjustment, ar, decline, growth, horizon, initial_growth, persistence, sigma_cycle,
    sigma_growth]
  broken_trend: [ar, break_date, burn_in, drift, drift_change, horizon, intercept, sigma_cycle]
  clark: [ar, horizon, initial_growth, sigma_cycle, sigma_growth, sigma_trend]
  constant_growth: [adjustment, ar, decline, growth, horizon, initial_growth, persistence, sigma_cycle,
    sigma_growth]
  mixture: [ar, growth_probability, high_probability, horizon, initial_growth, sigma_cycle_high, sigma_cycle_low,
    sigma_growth, sigma_noise, sigma_trend]
  random_walk: [drift, horizon, sigma]
  rbc: [depreciation, drift, horizon, hours, interest, labour_share, persistence, sigma]
  rbc_unit_root: [depreciation, drift, horizon, hours, interest, labour_share, sigma]
  rotemberg: [cycle, horizon, trend]
  slowing_growth: [adjustment, ar, decline, growth, horizon, initial_growth, persistence, sigma_cycle,
    sigma_growth]
  uc0: [ar, break_date, burn_in, drift, drift_change, horizon, sigma_cycle, sigma_trend]
  ucur: [ar, break_date, burn_in, correlation, drift, drift_change, horizon, sigma_cycle, sigma_trend]
filters:
  bk: [high, k, low]
  bk_low_pass: [high, k]
  bn: [break_date, component, p, q, standard_errors, start_values, starts]
  broken_ar: [break_date, component, p, standard_errors, start_values, starts]
  broken_linear: [break_date]
  cf: [drift, high, low]
  clark: [component, p, standard_errors, start_values, starts]
  difference: [h]
  exponential: [lamb]
  hamilton: [h, p]
  hamilton_difference: [h]
  hp: [lamb]
  hp_boosted: [lamb, max_passes, stop]
  hp_mle: [component, standard_errors, start_values, starts]
  hp_one_sided: [lamb]
  kmw: [delta, mean_window, p]
  mixture: [component, initial_growth, standard_errors, starts]
  oracle: [real_time]
  oracle_real_time: [real_time]
  polynomial: [degree]
  quast_wolters: [h_max, h_min, p]
  rotemberg: [k, lamb, v]
  uc0: [break_date, component, p, standard_errors, start_values, starts]
  ucur: [break_date, component, p, standard_errors, start_values, starts]
metrics:
  accuracy: []
  adf: [lags]
  differencing: [lags]
  distortion: [horizons]
  efficiency: [oracle]
  encompassing: [rival]
  estimates: []
  likeness: []
  real_time: [hindsight, spacing, vintages]
  trend_accuracy: []
  trend_residuals: []
  turning_points: [reach, tolerance]
  variance_ratio: [horizons, summary]
  volatility: []
columns:
  comparison: [paper, table, panel, row, column, published, value, mcse, verdict, note]
  differences: [dgp, filter, baseline, target, metric, value, mcse, n]
  summary: [dgp, filter, target, metric, value, mcse, n, n_failed, n_warned, sd, sd_mcse, median, median_mcse,
    q05, q05_mcse, q25, q25_mcse, q75, q75_mcse, q95, q95_mcse, case]
  check: [model, use, filter, loss, loss_mcse, rmse, rmse_mcse, oracle_rmse, n_failed]
  cycle: [date, observed, trend, cycle, low, high]
  fits: [model, loglik, n_parameters, bic, status, converged, boundary, sd_cycle, latest_gap, process]
  ranking: [model, use, filter, rank, level_with_best, loss, loss_mcse, rmse, rmse_mcse, oracle_rmse,
    n_failed]
  replications: [dgp, filter, target, replication, corr_cycle, rmse_cycle, corr_components, status, reason,
    case]
  replay: [date, filter, target, observed, trend, cycle, status, reason]
  decompose: [date, series, filter, observed, trend, cycle]
  moments: [n_obs, sd, relative_sd, ac_1, corr_0]
