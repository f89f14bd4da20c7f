# @package _global_
defaults:
  - _base
  - override /model: lambda_omega
hydra:
  sweeper:
    params:
      +noise.D_1: choice(0.1,0.2)
