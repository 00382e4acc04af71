python:
  Decomposed: [by_row(), cautions, cycle, estimates, failures, forecast, frame, latest, level, observed,
    'plot(recessions=False, ax=None, title=None, gap_only=False, start=None, end=None)', settings, trend]
  Recommendation: [check, choice, closest, cycle, fits, latest, level, notes, plot(ax=None), ranking]
  Result: [comparison, config, differences(baseline), failures, notes, path, 'plot(metric=None, dgp=None,
      target=None, ax=None)', 'replay(replication, dgp=None, config_dir=None, **cell)', replications,
    'report(out=None, config_dir=None)', summary, tables]
  Revisions: [cautions, change, final, first, frame, level, 'plot(recessions=False, ax=None)', settings,
    summary]
  Simulation: [cycle, dgp, indicator, trend, truths, y]
  Theory: [date, errors, filter, gain, moments, phase, plot(ax=None), weights]
  TrendcycleError: []
  batched: function
  decompose: data, filters='hp', indicator=None, level=None, exclude=(), seasonal='warn', forecast=0,
    out=None, by_row=None, plot=None, recessions=False, title=None, gap_only=False, plot_start=None, plot_end=None,
    config_dir=None, column=None, transform='none', start=None, end=None, frequency=None, resample=None,
    aggregate='mean', group=None, date_column=None, date_order=None, decimal=None, sheet=None, encoding=None,
    holidays='missing', **settings
  load: path
  moments: data, filters='hp', reference=None, lags=(1, 2, 4), shifts=(-4, -2, -1, 0, 1, 2, 4), model=None,
    variables=None, replications=None, seed=None, exclude=(), seasonal='warn', out=None, plot=None, config_dir=None,
    column=None, transform='none', start=None, end=None, frequency=None, resample=None, aggregate='mean',
    group=None, date_column=None, date_order=None, decimal=None, sheet=None, encoding=None, holidays='missing',
    **settings
  recommend: data, filters=None, indicator=None, level=None, exclude=(), seasonal='refuse', replications=512,
    seed=1, out=None, config_dir=None, n_jobs=-1, column=None, transform='none', start=None, end=None,
    frequency=None, resample=None, aggregate='mean', group=None, date_column=None, date_order=None, decimal=None,
    sheet=None, encoding=None, holidays='missing', **settings
  revisions: data, filters='hp', indicator=None, previous=None, previous_indicator=None, level=None, since=None,
    until=None, vintages=False, exclude=(), seasonal='warn', out=None, plot=None, recessions=False, n_jobs=-1,
    config_dir=None, column=None, transform='none', start=None, end=None, frequency=None, resample=None,
    aggregate='mean', group=None, date_column=None, date_order=None, decimal=None, sheet=None, encoding=None,
    holidays='missing', **settings
  run: '*overrides, sweep=None, experiment=<default>, dgp=<default>, filters=<default>, metrics=<default>,
    n_obs=<default>, replications=<default>, seed=<default>, frequency=<default>, targets=<default>, skip_first=<default>,
    skip_last=<default>, shocks=<default>, shocks_df=<default>, shocks_sample=<default>, target_mcse=<default>,
    target_metrics=<default>, baseline=<default>, out=<default>, config_dir=<default>, n_jobs=<default>,
    backend=<default>, scheduler=<default>, **settings'
  simulate: dgp, n_obs=<default>, replications=1, seed=<default>, shocks=<default>, shocks_df=<default>,
    shocks_sample=<default>, experiment=<default>, config_dir=<default>, **settings
  theory: filters='hp', n_obs=289, date=None, frequency='quarterly', dgp=None, targets=('components',
    'forecast'), model=None, reference=None, lags=(1, 2, 4), shifts=(-4, -2, -1, 0, 1, 2, 4), config_dir=None,
    **settings
commands:
  run: [backend, baseline, config_dir, dgp, experiment, filters, frequency, metrics, n_jobs, n_obs, out,
    replications, scheduler, seed, shocks, shocks_df, shocks_sample, skip_first, skip_last, target_mcse,
    target_metrics, targets]
  replay: [config_dir, dgp, out, replication]
  series: [date_column, date_order, decimal, encoding, end, find, frequency, group, holidays, resample,
    sheet, start]
  decompose: [aggregate, by_row, column, config_dir, date_column, date_order, decimal, encoding, end,
    exclude, filters, forecast, frequency, gap_only, group, holidays, indicator, level, out, plot, plot_end,
    plot_start, recessions, resample, seasonal, sheet, start, title, transform]
  moments: [aggregate, column, config_dir, date_column, date_order, decimal, encoding, end, exclude, filters,
    frequency, group, holidays, lags, model, out, plot, reference, replications, resample, seasonal, seed,
    sheet, shifts, start, transform, variables]
  revisions: [aggregate, column, config_dir, date_column, date_order, decimal, encoding, end, exclude,
    filters, frequency, group, holidays, indicator, level, n_jobs, out, plot, previous, previous_indicator,
    recessions, resample, seasonal, sheet, since, start, transform, until, vintages]
  theory: [config_dir, date, dgp, filters, frequency, lags, model, n_obs, out, reference, shifts, skip_first,
    skip_last, targets]
  recommend: [aggregate, column, config_dir, date_column, date_order, decimal, encoding, end, exclude,
    filters, frequency, group, holidays, indicator, level, n_jobs, out, replications, resample, seasonal,
    seed, sheet, start, transform]
  report: [config_dir, out]
  data: []
  tables: [data_dir, n_jobs, out, papers]
  list: []
  help: []
  completion: []
experiment: [hodrick_2020, hodrick_2020_literal, horse_race, perron_wada_2005, rotemberg_1999, stress]
dgp:
  arima: [ar, constant, horizon, ma, sigma]
  bn: [ar, break_date, drift, drift_change, horizon, ma, sigma]
  broken_growth: [adjustment, ar, decline, growth, horizon, initial_growth, persistence, sigma_cycle,
    sigma_growth]
  broken_trend: [ar, break_date, burn_in, drift, drift_change, horizon, intercept, sigma_cycle]
  clark: [ar, horizon, initial_growth, sigma_cycle, sigma_growth, sigma_trend]
  constant_growth: [adjustment, ar, decline, growth, horizon, initial_growth, persistence, sigma_cycle,
    sigma_growth]
  financial_cycle: [ar, burn_in, horizon, initial_growth, long_ar, sigma_cycle, sigma_growth, sigma_long,
    sigma_noise, sigma_trend]
  growth_collapse: [ar, at, burn_in, horizon, initial_growth, sigma_cycle, sigma_growth, sigma_noise,
    sigma_trend, size]
  harvey: [damping, horizon, initial_growth, period, sigma_cycle, sigma_growth, sigma_noise]
  level_shift: [ar, at, burn_in, horizon, initial_growth, sigma_cycle, sigma_growth, sigma_noise, sigma_trend,
    size]
  mixture: [ar, growth_probability, high_probability, horizon, initial_growth, sigma_cycle_high, sigma_cycle_low,
    sigma_growth, sigma_noise, sigma_trend]
  moderation: [ar, at, burn_in, horizon, initial_growth, ratio, sigma_cycle, sigma_growth, sigma_noise,
    sigma_trend]
  near_random_walk: [ar, burn_in, horizon, initial_growth, sigma_cycle, sigma_growth, sigma_noise, sigma_trend]
  okun: [ar, burn_in, horizon, indicator_ar, initial_growth, loading, loading_lag, natural, sigma_cycle,
    sigma_growth, sigma_indicator, sigma_natural, sigma_noise, sigma_trend]
  okun_drift: [ar, burn_in, drift_ar, horizon, indicator_ar, initial_growth, loading, loading_lag, natural,
    sigma_cycle, sigma_drift, sigma_growth, sigma_indicator, sigma_natural, sigma_noise, sigma_trend]
  pandemic: [ar, at, burn_in, decay, horizon, initial_growth, sigma_cycle, sigma_growth, sigma_noise,
    sigma_trend, size]
  random_walk: [drift, horizon, sigma]
  rbc: [depreciation, drift, horizon, hours, interest, labour_share, persistence, sigma]
  rbc_unit_root: [depreciation, drift, horizon, hours, interest, labour_share, sigma]
  rotemberg: [cycle, horizon, trend]
  skewed_cycle: [ar, burn_in, horizon, initial_growth, probability, sigma_cycle, sigma_growth, sigma_noise,
    sigma_trend, size]
  slowing_growth: [adjustment, ar, decline, growth, horizon, initial_growth, persistence, sigma_cycle,
    sigma_growth]
  state_space: [cycle, drift, growth, horizon, indicator, model, scale, series]
  stored: [cycle, date, draw, draws_in, file, forecast_cycle, indicator, series]
  uc: [ar, burn_in, horizon, initial_growth, sigma_cycle, sigma_growth, sigma_noise, sigma_trend]
  uc0: [ar, break_date, burn_in, drift, drift_change, horizon, sigma_cycle, sigma_trend]
  ucur: [ar, break_date, burn_in, correlation, drift, drift_change, horizon, sigma_cycle, sigma_trend]
filters:
  basel: [lamb, warm_up]
  bk: [high, k, low]
  bk_low_pass: [high, k]
  bn: [break_date, component, likelihood, p, q, standard_errors, start_values, starts]
  broken_ar: [break_date, component, p, standard_errors, start_values, starts]
  broken_linear: [break_date]
  butterworth: [high, order]
  cf: [drift, high, k, low, variant]
  clark: [component, p, standard_errors, start_values, starts]
  cosine: [high]
  difference: [h]
  exponential: [lamb]
  hamilton: [h, p]
  hamilton_difference: [h]
  harvey: [component, high, low, standard_errors, start_values, starts]
  hp: [lamb, period]
  hp_boosted: [lamb, max_passes, period, stop]
  hp_forecast: [horizon, lamb, p, period]
  hp_mle: [component, standard_errors, start_values, starts]
  hp_one_sided: [lamb, period]
  kmw: [delta, mean_window, p]
  kmw_2025: [delta, mean_window, p]
  l1: [hp_lamb, lamb]
  mixture: [component, initial_growth, standard_errors, starts]
  oracle: [real_time]
  oracle_real_time: [real_time]
  polynomial: [degree]
  quast_wolters: [h_max, h_min, p]
  rotemberg: [k, lamb, v]
  uc0: [break_date, component, p, standard_errors, start_values, starts]
  uc_bayes: [component, draws, per_year, pooled]
  ucur: [break_date, component, p, standard_errors, start_values, starts]
  wavelet: [drift, high, low]
metrics:
  accuracy: []
  adf: [lags]
  coverage: [level]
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
  common_dates: [dgp, filter, target, metric, value, mcse, n, n_failed, n_warned, sd, sd_mcse, median,
    median_mcse, q05, q05_mcse, q25, q25_mcse, q75, q75_mcse, q95, q95_mcse, case]
  comparison: [paper, table, panel, row, column, published, value, mcse, verdict, note, evidence]
  differences: [dgp, filter, baseline, target, metric, value, mcse, n]
  summary: [dgp, filter, target, metric, value, mcse, n, n_failed, n_warned, sd, sd_mcse, median, median_mcse,
    q05, q05_mcse, q25, q25_mcse, q75, q75_mcse, q95, q95_mcse, case]
  check: [model, use, filter, loss, loss_mcse, rmse, rmse_mcse, oracle_rmse, n_failed, cost, cost_mcse,
    zero_rmse]
  cycle: [date, observed, trend, cycle, low, high]
  fits: [model, loglik, n_parameters, bic, status, converged, boundary, sd_cycle, latest_gap, process]
  ranking: [model, use, filter, rank, level_with_best, loss, loss_mcse, rmse, rmse_mcse, oracle_rmse,
    n_failed]
  replications: [dgp, filter, target, replication, corr_cycle, rmse_cycle, corr_components, status, reason,
    case]
  replay: [date, filter, target, observed, trend, cycle, status, reason]
  decompose: [date, series, filter, observed, trend, cycle]
  moments: [n_obs, sd, relative_sd, ac_1, corr_0]
  revisions: [date, filter, first, final, revision]
  revisions_summary: [since, until, n_obs, correlation, noise_to_signal, same_sign, mean_revision, rms_revision,
    latest, latest_low, latest_high]
  forecast: [date, series, filter, trend, trend_se, low, high]
