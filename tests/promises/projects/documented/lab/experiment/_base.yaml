# @package _global_
sim: {trials: 2, duration: 30}
